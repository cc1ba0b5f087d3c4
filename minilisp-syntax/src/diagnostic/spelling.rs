//! Finds the name that a misspelt one was meant to be.

/// The candidate that `name` is most likely a misspelling of.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    within_tolerance(name, candidates, (name.chars().count() / 3).min(3))
}

/// As [`closest`], among so few candidates that a bolder guess is still a good one.
pub fn closest_of_few<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let length = name.chars().count();
    within_tolerance(name, candidates, if length < 3 { 0 } else { (length / 3).clamp(2, 3) })
}

fn within_tolerance<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    tolerance: usize,
) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 48;
    const MOST_COMPARED: usize = 5_000;
    let fold = |text: &str| -> Vec<char> {
        text.chars()
            .take(LONGEST_COMPARED + 1)
            .flat_map(char::to_lowercase)
            .map(|c| if c == '_' { '-' } else { c })
            .collect()
    };
    let letters = fold(name);
    if letters.len() > LONGEST_COMPARED {
        return None;
    }
    let similar_length = |candidate: &&str| candidate.len().abs_diff(name.len()) <= 2 * tolerance;
    let scored = candidates
        .into_iter()
        .filter(similar_length)
        .take(MOST_COMPARED)
        .map(|candidate| (edit_distance(&letters, &fold(candidate), tolerance), candidate));
    scored
        .filter_map(|(distance, candidate)| Some((distance?, candidate)))
        .min_by_key(|scored| scored.0)
        .map(|scored| scored.1)
}

/// Insertions, deletions, changes and swaps of neighbours, if there are at most `budget`.
fn edit_distance(a: &[char], b: &[char], budget: usize) -> Option<usize> {
    let shared = a.iter().zip(b).take_while(|(x, y)| x == y).count();
    let (a, b) = (&a[shared..], &b[shared..]);
    if a.is_empty() || b.is_empty() || a.len().abs_diff(b.len()) > budget {
        return Some(a.len().max(b.len())).filter(|&distance| distance <= budget);
    }
    let budget = budget.checked_sub(1)?;
    let swapped = a.len() > 1 && b.len() > 1 && a[0] == b[1] && a[1] == b[0];
    let edits = [(1, 1), (1, 0), (0, 1)].into_iter().chain(swapped.then_some((2, 2)));
    edits
        .filter_map(|(i, j)| edit_distance(&a[i..], &b[j..], budget))
        .min()
        .map(|distance| distance + 1)
}
