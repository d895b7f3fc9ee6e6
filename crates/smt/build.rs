//! Links Z3 from the build folder, which Cargo also puts on the library path of every test.

use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = loopwise_z3_provider::library_folder()?;
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    for entry in fs::read_dir(&folder)? {
        let entry = entry?;
        if entry.file_name().to_string_lossy().starts_with("libz3.") {
            fs::copy(entry.path(), out.join(entry.file_name()))?;
        }
    }
    println!("cargo:rerun-if-env-changed={}", loopwise_z3_provider::OVERRIDE);
    println!("cargo:rustc-link-search=native={}", out.display());
    Ok(())
}
