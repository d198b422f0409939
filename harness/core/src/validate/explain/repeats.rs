//! Shortens the later mentions of an instance in a sentence.

/// `this` is what the sentence calls the instance at fault.
pub(super) fn without_repeats(sentence: &str, this: &str) -> String {
    let sentence = with_entities_once(sentence);
    // "Its" could be misread if the sentence has another instance, or already uses the word.
    let is_alone = !["#", " it ", " its ", " whose ", " that "].iter().any(|sign| sentence.contains(sign));
    if is_alone { with_possessives(&sentence, this) } else { sentence }
}

/// After its first mention, `#12 (product)` becomes `#12`.
fn with_entities_once(sentence: &str) -> String {
    let mut pieces = sentence.split('#');
    let (mut text, mut seen) = (pieces.next().unwrap_or_default().to_owned(), Vec::new());
    for piece in pieces {
        text.push('#');
        let described = piece.split_once(" (").filter(|(name, _)| name.parse::<u64>().is_ok());
        match described.and_then(|(name, rest)| Some((name, rest.split_once(')')?))) {
            Some((name, (entity, rest))) if seen.contains(&(name, entity)) => text.extend([name, rest]),
            other => {
                seen.extend(other.map(|(name, (entity, _))| (name, entity)));
                text.push_str(piece);
            }
        }
    }
    text
}

/// After its first mention, `the name of this product` becomes `its name`.
fn with_possessives(sentence: &str, this: &str) -> String {
    let Some((first, later)) = sentence.split_once(this) else { return sentence.to_owned() };
    let (mut text, owner) = (format!("{first}{this}"), format!(" of {this}"));
    for piece in later.split_inclusive(&owner) {
        match piece.strip_suffix(&owner).and_then(|start| start.rsplit_once("the ")) {
            Some((before, attribute)) if !attribute.contains(' ') => text.extend([before, "its ", attribute]),
            _ => text.push_str(piece),
        }
    }
    text
}
