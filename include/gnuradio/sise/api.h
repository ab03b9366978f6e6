// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_sise_EXPORTS
#define SISE_API __GR_ATTR_EXPORT
#else
#define SISE_API __GR_ATTR_IMPORT
#endif
