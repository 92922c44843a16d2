#!/bin/sh
# BusyBox's httpd runs this for /. It may give an IPv4 address in IPv6's form.
address=${REMOTE_ADDR#"[::ffff:"}
printf 'Content-Type: text/plain\r\n\r\nThis is the server container. Your address is %s.\n' "${address%"]"}"
