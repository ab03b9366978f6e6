# SPDX-License-Identifier: GPL-3.0-or-later
set(executable OWNER_READ OWNER_WRITE OWNER_EXECUTE
    GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(module_dir ../python)
configure_file(gr_sise.in ${PROJECT_BINARY_DIR}/bin/gr_sise
    FILE_PERMISSIONS ${executable} @ONLY)

file(RELATIVE_PATH module_dir ${CMAKE_INSTALL_FULL_BINDIR} ${python_install_dir})
configure_file(gr_sise.in gr_sise @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr_sise TYPE BIN)
