//! Corrections for misspelt names.

/// The candidate that `name` is probably a misspelling or a shortening of.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 100;
    if name.is_empty() || name.len() > LONGEST {
        return None;
    }
    let name = name.to_lowercase();
    let scored = candidates.into_iter().filter(|c| c.len() <= LONGEST).filter_map(|candidate| {
        let lower = candidate.to_lowercase();
        let distance = strsim::osa_distance(&name, &lower);
        let near = distance <= name.chars().count().max(3) / 3;
        let part =
            name.len().min(lower.len()) >= 3 && (lower.contains(&name) || name.starts_with(&lower));
        (near || part).then_some((distance, candidate))
    });
    scored.min_by_key(|&(distance, _)| distance).map(|(_, candidate)| candidate)
}

/// Help for an unknown `name`: the closest candidate, or else the first few.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 30;
    let candidates: Vec<&str> = candidates.into_iter().collect();
    if let Some(best) = closest(name, candidates.iter().copied()) {
        return format!("did you mean `{best}`?");
    }
    let listed: Vec<String> = candidates.iter().take(LISTED).map(|c| format!("`{c}`")).collect();
    match candidates.len() {
        0 => "there are none to choose from".into(),
        1..=LISTED => format!("expected one of {}", listed.join(", ")),
        count => format!("expected one of {} or {} others", listed.join(", "), count - LISTED),
    }
}
