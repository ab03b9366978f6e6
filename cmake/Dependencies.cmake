# SPDX-License-Identifier: GPL-3.0-or-later
# GNU Radio's configuration also finds the Python that it was built for.
find_package(Gnuradio 3.10 REQUIRED COMPONENTS fft filter)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)
find_package(hwy 1.0 REQUIRED CONFIG)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
include(GNUInstallDirs)

if(ENABLE_PYTHON)
    find_package(pybind11 2.6 REQUIRED)
endif()
