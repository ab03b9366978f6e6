# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio link: profiles, its two ends as single blocks, and file transfer."""
