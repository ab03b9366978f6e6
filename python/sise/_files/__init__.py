# SPDX-License-Identifier: GPL-3.0-or-later
"""File formats. Nothing read from a file is evaluated or used as a path."""
