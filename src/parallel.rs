//! Independent jobs, on all cores with the feature `parallel` and otherwise one after another.

use std::sync::Mutex;

use crate::kernel::Result;

/// The results of `job` on each of `items`, in their order, or the error of one of them.
pub(crate) fn try_map<T: Send, U: Send>(
    items: Vec<T>,
    job: impl Fn(T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    const ALONE: &str = "each slot has one job, which runs once";
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    each(slots.len(), &|i| {
        let (item, result) = &mut *slots[i].lock().expect(ALONE);
        job(item.take().expect(ALONE)).map(|done| *result = Some(done))
    })?;
    Ok(slots.into_iter().map(|slot| slot.into_inner().expect(ALONE).1.expect(ALONE)).collect())
}

/// Runs `job` on each number below `count`. It is not generic, since every use of `rayon` with
/// another closure is a thousand more functions to compile.
fn each(count: usize, job: &(dyn Fn(usize) -> Result<()> + Sync)) -> Result<()> {
    #[cfg(feature = "parallel")]
    if count > 1 {
        use rayon::prelude::*;
        return (0..count).into_par_iter().with_max_len(1).try_for_each(job);
    }
    (0..count).try_for_each(job)
}
