# shellcheck shell=bash
debian chromium fonts-dejavu-core curl
