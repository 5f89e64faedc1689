//! Enumerations whose values have a stable, user-visible name.

/// Declares an enumeration that is [`Named`] and displays as its name.
macro_rules! named {
    ($(#[$doc:meta])* $vis:vis enum $kind:ident { $($(#[$about:meta])* $variant:ident = $name:literal),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis enum $kind { $($(#[$about])* $variant),+ }

        impl $crate::base::named::Named for $kind {
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            const NAMES: &'static [&'static str] = &[$($name),+];

            fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl std::fmt::Display for $kind {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad($crate::base::named::Named::name(*self))
            }
        }
    };
}
pub(crate) use named;

pub trait Named: Copy + Send + Sync + 'static {
    const ALL: &'static [Self];
    const NAMES: &'static [&'static str];

    fn name(self) -> &'static str;

    fn from_name(name: &str) -> Result<Self, String> {
        let found = Self::ALL.iter().find(|value| value.name() == name);
        found.copied().ok_or_else(|| format!("\"{name}\" is not one of: {}", Self::NAMES.join(", ")))
    }
}

/// "; did you mean …?" with the candidates nearest to a misspelt name, or nothing.
pub fn suggest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let scored = candidates.into_iter().map(|name| (strsim::jaro_winkler(wrong, name), name));
    let mut near: Vec<_> = scored.filter(|(score, _)| *score > 0.8).collect();
    near.sort_by(|a, b| b.0.total_cmp(&a.0));
    let best = near.first().map_or(0.0, |(score, _)| *score);
    let names: Vec<_> = near.iter().take(3).filter(|near| near.0 > best - 0.08).map(|near| near.1).collect();
    if names.is_empty() { String::new() } else { format!("; did you mean {}?", names.join(" or ")) }
}
