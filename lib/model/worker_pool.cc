// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/worker_pool.h"

#include "model/checks.h"

#include <gnuradio/sise/types.h>

namespace gr::sise {

worker_pool::worker_pool(std::size_t threads)
{
    require_range<std::size_t>("threads", threads, 0, limits::threads);
    const std::size_t count =
        threads != 0 ? threads : std::thread::hardware_concurrency();
    for (std::size_t worker = 1; worker < count; ++worker) {
        d_threads.emplace_back([this, worker] {
            std::unique_lock lock(d_mutex);
            while (!d_closing) {
                d_changed.wait(lock, [this] { return d_closing || d_next < d_count; });
                drain(worker, lock);
            }
        });
    }
}

worker_pool::~worker_pool()
{
    {
        const std::lock_guard lock(d_mutex);
        d_closing = true;
    }
    d_changed.notify_all();
    for (auto& thread : d_threads) {
        thread.join();
    }
}

void worker_pool::drain(std::size_t worker, std::unique_lock<std::mutex>& lock)
{
    while (d_next < d_count) {
        const std::size_t index = d_next++;
        lock.unlock();
        (*d_task)(worker, index);
        lock.lock();
        if (++d_finished == d_count) {
            d_changed.notify_all();
        }
    }
}

void worker_pool::run(std::size_t count, const task& work)
{
    if (count == 1) {
        work(0, 0);
        return;
    }
    std::unique_lock lock(d_mutex);
    d_task = &work;
    d_count = count;
    d_next = 0;
    d_finished = 0;
    d_changed.notify_all();
    drain(0, lock);
    d_changed.wait(lock, [this] { return d_finished == d_count; });
}

} // namespace gr::sise
