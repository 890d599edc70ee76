//! The `mcnd._core` module: arrays in, arrays out, the GIL released, no logic.

mod arrays;
mod certificate;
mod cuts;
mod engine;
mod generate;
mod matrix;
mod mip;
mod network;
mod worksheet;

use pyo3::prelude::*;

type Register = fn(&Bound<'_, PyModule>) -> PyResult<()>;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    network::register(module)?;
    let py = module.py();
    let parts: [(&str, Register); 6] = [
        ("checker", certificate::register),
        ("cuts", cuts::register),
        ("engine", engine::register),
        ("generate", generate::register),
        ("mip", mip::register),
        ("worksheet", worksheet::register),
    ];
    for (name, register) in parts {
        let full_name = format!("mcnd._core.{name}");
        let part = PyModule::new(py, &full_name)?;
        register(&part)?;
        module.add(name, &part)?;
        // A native submodule can be imported only once it is listed here.
        py.import("sys")?.getattr("modules")?.set_item(full_name, part)?;
    }
    Ok(())
}
