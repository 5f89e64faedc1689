//! Counts the bytes that are held for later against a limit.

use super::limits::Limit;
use super::notices::Notices;

pub struct ByteBudget {
    limit: &'static Limit,
    /// Charged for each item besides its bytes, so that tiny items cannot evade the limit.
    overhead: usize,
    used: usize,
}

impl ByteBudget {
    pub fn new(limit: &'static Limit, overhead: usize) -> Self {
        Self { limit, overhead, used: 0 }
    }

    /// Counts one item of this length.
    #[inline]
    pub fn charge(&mut self, length: usize) {
        self.used += length + self.overhead;
    }

    #[inline]
    pub fn refund(&mut self, length: usize) {
        self.used = self.used.saturating_sub(length + self.overhead);
    }

    /// Counts one item both here and in a `total` that many budgets share.
    pub fn charge_with(&mut self, total: &mut Self, length: usize) {
        self.charge(length);
        total.charge(length + self.overhead);
    }

    pub fn refund_with(&mut self, total: &mut Self, length: usize) {
        self.refund(length);
        total.refund(length + self.overhead);
    }

    pub fn refund_all_with(&mut self, total: &mut Self) {
        total.refund(std::mem::take(&mut self.used));
    }

    /// Whether the limit is passed, which is then reported. The caller must let something go.
    #[inline]
    pub fn overflows(&self, notices: &Notices) -> bool {
        let overflows = self.used > self.limit.max;
        if overflows {
            notices.reached(self.limit);
        }
        overflows
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HUNDRED: Limit = Limit { name: "HUNDRED", what: "bytes", max: 100, effect: "some are dropped" };

    #[test]
    fn overflows_only_past_the_limit_and_says_so() {
        let notices = Notices::default();
        let mut budget = ByteBudget::new(&HUNDRED, 10);
        budget.charge(90);
        assert!(!budget.overflows(&notices));
        assert!(notices.all().is_empty());
        budget.charge(0);
        assert!(budget.overflows(&notices));
        assert_eq!(notices.all(), ["reached the limit of 100 bytes: some are dropped"]);
        budget.refund(0);
        assert!(!budget.overflows(&notices));
    }

    #[test]
    fn a_total_follows_the_budgets_that_share_it() {
        let mut total = ByteBudget::new(&HUNDRED, 0);
        let mut first = ByteBudget::new(&HUNDRED, 10);
        let mut second = ByteBudget::new(&HUNDRED, 1);
        first.charge_with(&mut total, 20);
        first.charge_with(&mut total, 30);
        second.charge_with(&mut total, 40);
        assert_eq!([first.used, second.used, total.used], [70, 41, 111]);
        first.refund_with(&mut total, 20);
        second.refund_all_with(&mut total);
        assert_eq!([first.used, second.used, total.used], [40, 0, 40]);
    }
}
