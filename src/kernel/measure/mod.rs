//! The paper's measures: the space of history sets, finite distributions on it, and their order.
//!
//! | file | what it defines |
//! |---|---|
//! | `number` | exact rationals and probabilities |
//! | `packet`, `history` | packets, histories, sets of histories, the Cantor distance (§4, §5) |
//! | `dist` | finite distributions: the probability monad, `&`, expectation (§3, §6) |
//! | `order`, `restrict`, `transform` | ⊑ (§6); μ\|b (§8); B_a, A_ab and the matrix E (§5) |

pub(super) mod dist;
pub(super) mod history;
pub(super) mod number;
pub(super) mod order;
pub(super) mod packet;
pub(super) mod restrict;
pub(super) mod transform;
