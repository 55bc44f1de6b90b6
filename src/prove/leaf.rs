//! Certified comparisons of two programs, as facts and steps of a derivation.

use crate::Engine;
use crate::algebra::{Imported, import};
use crate::engine::Comparison;
use crate::kernel::{Deduction, Program, Result, Scope, Step};

/// Has the kernel check `comparison`.
pub(super) fn admit(
    d: &mut Deduction,
    engine: &Engine,
    comparison: &Comparison,
) -> Result<Imported> {
    import(d, engine.certify_comparison(comparison)?)
}

/// The steps that put the first of two `sides` below the second, and the second below the first,
/// where `imported` shows that.
pub(super) fn steps(
    d: &mut Deduction,
    imported: &Imported,
    sides: &[Program; 2],
) -> Result<[Option<Step>; 2]> {
    let [left, right] = &sides.each_ref().map(Into::into);
    Ok([imported.step(d, left, right)?, imported.step(d, right, left)?])
}

/// The same for a new comparison on all inputs. There is no step unless the first is below.
pub(super) fn holding(
    d: &mut Deduction,
    engine: &Engine,
    sides: &[Program; 2],
) -> Result<[Option<Step>; 2]> {
    let comparison = engine.compare(&sides[0], &sides[1], Scope::default())?;
    if comparison.below() != Some(true) {
        return Ok([None, None]);
    }
    let imported = admit(d, engine, &comparison)?;
    steps(d, &imported, sides)
}
