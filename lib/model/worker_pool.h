// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::sise {

//! Threads that share out a batch. The caller is worker 0, so a pool of one has no
//! thread.
class worker_pool
{
public:
    //! A task must not throw.
    using task = std::function<void(std::size_t worker, std::size_t index)>;

    //! \param threads 0 for one on each core
    explicit worker_pool(std::size_t threads);
    ~worker_pool();
    worker_pool(const worker_pool&) = delete;
    worker_pool& operator=(const worker_pool&) = delete;

    std::size_t size() const { return d_threads.size() + 1; }

    //! Returns when the task has run for every index below count.
    void run(std::size_t count, const task& work);

private:
    void drain(std::size_t worker, std::unique_lock<std::mutex>& lock);

    std::mutex d_mutex;
    std::condition_variable d_changed;
    const task* d_task = nullptr;
    std::size_t d_count = 0;
    std::size_t d_next = 0;
    std::size_t d_finished = 0;
    bool d_closing = false;
    std::vector<std::thread> d_threads;
};

} // namespace gr::sise
