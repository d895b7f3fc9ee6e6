//! Tells the executable where to find Z3 when it runs.

use std::env;

fn main() -> Result<(), String> {
    let folder = loopwise_z3_provider::library_folder()?;
    println!("cargo:rerun-if-env-changed={}", loopwise_z3_provider::OVERRIDE);
    println!("cargo:rerun-if-changed={}", folder.display());
    if env::var_os("CARGO_CFG_UNIX").is_some() {
        let is_apple = env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
        let own_folder = if is_apple { "@executable_path" } else { "$ORIGIN" };
        println!("cargo:rustc-link-arg=-Wl,-rpath,{own_folder}/{}", loopwise_z3_provider::BUNDLED);
        println!("cargo:rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }
    Ok(())
}
