#!/bin/sh
# rustdoc with its JSON output, which a stable toolchain keeps behind RUSTC_BOOTSTRAP.
# Set for cargo as a whole, that variable would rebuild the dependencies.
RUSTC_BOOTSTRAP=1 exec rustdoc -Z unstable-options --output-format json --document-hidden-items "$@"
