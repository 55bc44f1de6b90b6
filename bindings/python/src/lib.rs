//! The compiled half of the Python package. Arguments arrive as text and handles, and results leave
//! as the library's JSON, from which the modules in `probnetkat/` make their objects.
//! `probnetkat/_native.pyi` has the same signatures.

mod description;
mod loops;
mod measures;
mod networks;
mod programs;
mod proofs;
mod questions;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::loops::loops;
    #[pymodule_export]
    use crate::measures::{compare, histories, order, read_distribution, set_warning, view};
    #[pymodule_export]
    use crate::networks::Net;
    #[pymodule_export]
    use crate::programs::Model;
    #[pymodule_export]
    use crate::proofs::{check, prove};
    #[pymodule_export]
    use crate::questions::{evaluate, explain, law, mean, prism, sample, sweep};
    #[pymodule_export]
    use crate::work::Runner;
}
