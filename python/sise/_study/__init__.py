# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte-Carlo studies: what to run, where to run it, and how to show it."""
