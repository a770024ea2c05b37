# shellcheck shell=bash
debian qemu-user-static libc6-arm64-cross libstdc++6-arm64-cross wine wine64 llvm binutils osslsigncode openssl \
  gcc libc6-dev zip unzip shellcheck curl libatomic1
conda_forge sigtool sigtool
conda_forge actionlint actionlint
conda_forge check-jsonschema check-jsonschema
for major in 22 24 26; do
  conda_forge "node$major" "nodejs=$major"
done
