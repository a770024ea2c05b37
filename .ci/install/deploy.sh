# shellcheck shell=bash
debian openssh-server openssh-client nginx postgresql mariadb-server cron logrotate sudo systemd shellcheck \
  busybox mawk gawk procps util-linux bsdutils openssl git curl iproute2
