//! A set of times, as spans that are in order and apart.

use super::time::{Span, Time};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SpanSet(Vec<Span>);

/// Spans that overlap or touch are joined.
impl FromIterator<Span> for SpanSet {
    fn from_iter<I: IntoIterator<Item = Span>>(spans: I) -> Self {
        let mut spans: Vec<_> = spans.into_iter().filter(|span| span.start <= span.end).collect();
        spans.sort_by_key(|span| span.start);
        let mut joined: Vec<Span> = Vec::new();
        for span in spans {
            match joined.last_mut().filter(|last| last.overlaps(span)) {
                Some(last) => *last = last.including(span.end),
                None => joined.push(span),
            }
        }
        Self(joined)
    }
}

impl SpanSet {
    pub fn iter(&self) -> impl Iterator<Item = Span> {
        self.0.iter().copied()
    }

    /// From its first time to its last.
    pub fn bounds(&self) -> Option<Span> {
        Some(Span { start: self.0.first()?.start, end: self.0.last()?.end })
    }

    pub fn holding(&self, time: Time) -> Option<Span> {
        self.overlapping(Span::instant(time)).next()
    }

    /// The parts of `span` that are in the set.
    pub fn within(&self, span: Span) -> impl Iterator<Item = Span> {
        self.overlapping(span).filter_map(move |own| own.shared_with(span))
    }

    /// The parts of `span` that are not.
    pub fn outside(&self, span: Span) -> Vec<Span> {
        let mut parts = Vec::new();
        let mut start = span.start;
        for own in self.overlapping(span) {
            parts.push(Span { start, end: own.start });
            start = own.end;
        }
        parts.push(Span { start, end: span.end });
        parts.retain(|part| part.start < part.end);
        parts
    }

    fn overlapping(&self, span: Span) -> impl Iterator<Item = Span> {
        let earlier = self.0.partition_point(|own| own.end < span.start);
        self.0[earlier..].iter().copied().take_while(move |own| own.start <= span.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn span(start: i64, end: i64) -> Span {
        Span { start: Time(start), end: Time(end) }
    }

    #[test]
    fn a_span_is_cut_into_its_parts_within_and_outside() {
        let set: SpanSet = [span(50, 60), span(10, 20), span(20, 30), span(12, 14)].into_iter().collect();
        assert_eq!(set.bounds(), Some(span(10, 60)));
        assert_eq!([set.holding(Time(30)), set.holding(Time(31))], [Some(span(10, 30)), None]);
        assert_eq!(set.within(span(25, 70)).collect::<Vec<_>>(), [span(25, 30), span(50, 60)]);
        assert_eq!(set.outside(span(25, 70)), [span(30, 50), span(60, 70)]);
    }
}
