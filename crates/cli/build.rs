//! Tells the executable where to find Z3 when it runs.

fn main() -> Result<(), String> {
    let folder = loopwise_z3_provider::library_folder()?;
    println!("cargo:rerun-if-env-changed={}", loopwise_z3_provider::OVERRIDE);
    println!("cargo:rerun-if-changed={}", folder.display());
    if std::env::var_os("CARGO_CFG_UNIX").is_some() {
        println!("cargo:rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }
    Ok(())
}
