//! Random edits of a certificate that keep it JSON, and most often well formed. The fuzzer uses them too.

use serde_json::{Value, json};

/// Words that can stand for one another.
const WORDS: [&[&str]; 9] = [
    &["0", "1", "1/2", "1/3", "2", "infinite"],
    &["test", "set"],
    &["par", "seq"],
    &["skip", "drop", "dup"],
    &["equal", "below", "above", "incomparable"],
    &["one", "length", "path_length"],
    &["equal", "unequal", "less", "at_most", "greater", "at_least"],
    &["pred", "det", "prog"],
    &["f", "g", "sw", "pt"],
];

/// Seeded numbers, by Knuth's linear congruence.
pub struct Dice(pub u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }
}

/// The JSON pointers to `value`, which is at `here`, and to all that is in it.
fn places(value: &Value, here: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().zip(0..).for_each(|(v, i)| places(v, format!("{here}/{i}"), all))
        }
        Value::Object(entries) => {
            entries.iter().for_each(|(key, v)| places(v, format!("{here}/{key}"), all))
        }
        _ => {}
    }
    all.push(here);
}

/// Something like `value`.
fn variant(value: &Value, dice: &mut Dice) -> Value {
    match value.clone() {
        Value::Array(mut items) if !items.is_empty() => {
            let [i, j] = [(); 2].map(|()| dice.below(items.len()));
            match dice.below(3) {
                0 => drop(items.remove(i)),
                1 => items.insert(i, items[j].clone()),
                _ => items.swap(i, j),
            }
            items.into()
        }
        Value::String(word) => {
            let alike = WORDS.into_iter().find(|words| words.contains(&word.as_str()));
            dice.pick(alike.unwrap_or(WORDS[0])).into()
        }
        Value::Bool(truth) => (!truth).into(),
        Value::Number(n) => {
            dice.pick(&[json!(0), json!(1), json!(null), json!(n.as_u64().map(|n| n ^ 1))])
        }
        _ => dice.pick(&[json!(null), json!(1), json!("1"), json!(true), json!({"f": 1})]),
    }
}

fn replace(value: &mut Value, old: &Value, new: &Value) {
    match value {
        _ if value == old => *value = new.clone(),
        Value::Array(items) => items.iter_mut().for_each(|item| replace(item, old, new)),
        Value::Object(entries) => entries.values_mut().for_each(|item| replace(item, old, new)),
        _ => {}
    }
}

/// Changes one value to a variant or to another of the certificate, in one place or everywhere.
pub fn edit(certificate: &mut Value, dice: &mut Dice) {
    let mut all = Vec::new();
    places(certificate, String::new(), &mut all);
    // Half of the edits are of the statement, which is the smaller part.
    let place = dice.pick(&all);
    let stated: Vec<_> = all.iter().filter(|place| place.starts_with("/statement/")).collect();
    let place = if stated.is_empty() || dice.below(2) == 0 { &place } else { dice.pick(&stated) };
    let Some(old) = certificate.pointer(place).cloned() else { return };

    let key = place.rsplit('/').next();
    let namesakes: Vec<_> = all.iter().filter(|other| other.rsplit('/').next() == key).collect();
    let borrowed =
        certificate.pointer(namesakes[dice.below(namesakes.len())]).filter(|_| dice.below(3) == 0);
    let new = borrowed.cloned().unwrap_or_else(|| variant(&old, dice));
    match certificate.pointer_mut(place) {
        Some(value) if dice.below(3) > 0 => *value = new,
        _ => replace(certificate, &old, &new),
    }
}
