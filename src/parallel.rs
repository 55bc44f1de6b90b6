//! Independent jobs, on all cores with the feature `parallel` and otherwise one after another.

use crate::kernel::Result;

/// The results of `job` on each of `items`, in their order, or the error of one of them.
pub(crate) fn try_map<T: Send, U: Send>(
    items: Vec<T>,
    job: impl Fn(T) -> Result<U> + Send + Sync,
) -> Result<Vec<U>> {
    #[cfg(feature = "parallel")]
    if items.len() > 1 {
        use rayon::prelude::*;
        return items.into_par_iter().map(job).collect();
    }
    items.into_iter().map(job).collect()
}
