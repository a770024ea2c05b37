# shellcheck shell=bash
debian curl openssl vpx-tools
