//! Links the system's OpenBLAS for the `lapack` feature. `openblas-src` would do the same, but it
//! builds a downloader and its TLS stack even when nothing is downloaded.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_FEATURE_LAPACK").is_some() {
        println!("cargo::rustc-link-lib=openblas");
    }
}
