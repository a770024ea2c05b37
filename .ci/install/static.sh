# shellcheck shell=bash
debian curl openssl
