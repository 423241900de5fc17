//! Generates the pendulum's dynamics. Cargo runs this again when its URDF or TOML changes.

fn main() -> Result<(), model_gen::Error> {
    model_gen::Generator::new("model/pendulum.urdf").build("pendulum.rs")?;
    Ok(())
}
