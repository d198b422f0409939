//! The English for one simple condition, as a fact and as a demand.

/// How many alternatives of a list are named.
const NAMED_ALTERNATIVES: usize = 6;
/// What a condition is called that cannot be put into words.
pub(super) const UNNAMED_CHECK: &str = "a check that the schema computes";

pub(super) enum Claim {
    /// "The width is greater than 0". `actual` is the subject's value, if it is known and the subject does not show it.
    Is { subject: String, is_negated: bool, predicate: String, actual: Option<String> },
    /// "There are at least 2 members of the edges".
    Count { amount: String, is_plural: bool, actual: Option<usize> },
    /// "This date passes the schema's check valid_date".
    Passes { subject: String, is_negated: bool, check: String },
}

impl Claim {
    pub fn fact(&self) -> String {
        match self {
            Self::Is { subject, is_negated, predicate, .. } => format!("{subject} is {}{predicate}", not(*is_negated)),
            Self::Count { amount, is_plural, .. } => {
                format!("there {} {amount}", if *is_plural { "are" } else { "is" })
            }
            Self::Passes { subject, is_negated, check } => {
                format!("{subject} {} {check}", if *is_negated { "fails" } else { "passes" })
            }
        }
    }

    pub fn demand(&self) -> String {
        match self {
            Self::Is { subject, is_negated, predicate, actual } => {
                let telling = actual.as_ref().filter(|actual| *actual != predicate);
                let but = telling.map(|actual| format!(", but is {actual}")).unwrap_or_default();
                format!("{subject} must {}be {predicate}{but}", not(*is_negated))
            }
            Self::Count { amount, actual, .. } => match actual {
                None => format!("there must be {amount}"),
                Some(0) => format!("there must be {amount}, but there is none"),
                Some(1) => format!("there must be {amount}, but there is 1"),
                Some(count) => format!("there must be {amount}, but there are {count}"),
            },
            Self::Passes { subject, is_negated, check } => format!("{subject} must {}pass {check}", not(*is_negated)),
        }
    }

    /// One claim that says that any of these holds, if they all say what one subject is.
    pub fn any_of(claims: Vec<Claim>) -> Option<Claim> {
        let (mut shared, mut predicates) = (None, Vec::new());
        for claim in claims {
            let Self::Is { subject, is_negated: false, predicate, actual } = claim else { return None };
            if shared.get_or_insert((subject.clone(), actual)).0 != subject {
                return None;
            }
            predicates.push(predicate);
        }
        let (subject, actual) = shared?;
        Some(Self::Is { subject, is_negated: false, predicate: listed(&predicates, "or"), actual })
    }
}

fn not(is_negated: bool) -> &'static str {
    if is_negated { "not " } else { "" }
}

/// "a, b or c". The end of a long list is only counted.
pub(super) fn listed(items: &[String], conjunction: &str) -> String {
    match items {
        [] => "nothing".to_owned(),
        [only] => only.clone(),
        [first @ .., last] if first.len() <= NAMED_ALTERNATIVES => format!("{} {conjunction} {last}", first.join(", ")),
        _ => {
            let (named, others) = items.split_at(NAMED_ALTERNATIVES);
            let one_of = if conjunction == "or" { "one of " } else { "" };
            format!("{} {conjunction} {one_of}{} others", named.join(", "), others.len())
        }
    }
}

pub(super) fn with_article(noun: &str) -> String {
    let starts_with_vowel =
        noun.starts_with(['a', 'e', 'i', 'o', 'u']) && !noun.starts_with("uni") && !noun.starts_with("us");
    format!("{} {noun}", if starts_with_vowel { "an" } else { "a" })
}
