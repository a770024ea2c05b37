# shellcheck shell=bash
debian redis-server openssl
