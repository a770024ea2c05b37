# shellcheck shell=bash
debian qemu-user-static libc6-arm64-cross libstdc++6-arm64-cross wine wine64 llvm binutils osslsigncode openssl \
  gcc libc6-dev zip unzip shellcheck curl libatomic1 tini
conda_forge sigtool sigtool
conda_forge actionlint actionlint
conda_forge check-jsonschema check-jsonschema
# Exact versions, since the tests' mirror needs the same ones from npm.
for version in 22.22.3 24.16.0 26.10.0; do
  conda_forge "node${version%%.*}" "nodejs=$version"
done
