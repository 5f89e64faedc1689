//! Turns tokens into an expression, checking names and types on the way.

use jiff::tz::TimeZone;
use regex::RegexBuilder;

use super::eval::{Expression, Relation, Test};
use super::lexer::{Token, TokenKind};
use super::literal::{Literal, Written, hex_digits, octets};
use super::mistake::Mistake;
use crate::base::limits::FILTER_DEPTH;
use crate::query::field::Fields;
use crate::query::phone::phone_digits;
use crate::query::value::Type;

type Parsed<T = Expression> = Result<T, Mistake>;

/// An empty filter selects everything, as in Wireshark.
pub fn parse<R>(tokens: &[Token], fields: &Fields<R>, zone: &TimeZone) -> Parsed {
    let mut parser = Parser { tokens, fields, zone, depth: 0 };
    if parser.take(&TokenKind::End) {
        return Ok(Expression::All(Vec::new()));
    }
    let expression = parser.disjunction()?;
    parser.expect(&TokenKind::End, "\"and\", \"or\" or the end of the filter")?;
    Ok(expression)
}

struct Parser<'p, R> {
    /// Never empty: the final `End` is not consumed.
    tokens: &'p [Token<'p>],
    fields: &'p Fields<R>,
    zone: &'p TimeZone,
    depth: usize,
}

/// The left side of a comparison.
struct Subject<'p> {
    name: &'p str,
    kind: &'p Type,
    fields: Vec<usize>,
}

impl Subject<'_> {
    fn passes(&self, test: Test) -> Expression {
        Expression::Test(self.fields.clone(), test)
    }

    /// The meaning of `!=` and `not in`, also for a name that stands for several fields.
    fn present_and_not(&self, expression: Expression) -> Expression {
        Expression::All(vec![self.passes(Test::Present), Expression::Not(Box::new(expression))])
    }

    fn misuse(&self, operator: &Token) -> Mistake {
        operator.mistake(format!(
            "{} does not apply to {} ({})",
            operator.source,
            self.name,
            self.kind.name()
        ))
    }

    fn require_order(&self, operator: &Token) -> Parsed<()> {
        if matches!(self.kind, Type::Bool | Type::Enum(_)) { Err(self.misuse(operator)) } else { Ok(()) }
    }

    fn require_text(&self, operator: &Token) -> Parsed<()> {
        let is_text = matches!(self.kind, Type::Text | Type::Enum(_) | Type::Phone | Type::Hex | Type::Bytes);
        if is_text { Ok(()) } else { Err(self.misuse(operator)) }
    }
}

impl<'p, R> Parser<'p, R> {
    fn disjunction(&mut self) -> Parsed {
        self.chain(&TokenKind::Or, Self::conjunction).map(Expression::Any)
    }

    fn conjunction(&mut self) -> Parsed {
        self.chain(&TokenKind::And, Self::negation).map(Expression::All)
    }

    fn chain(&mut self, joint: &TokenKind, part: fn(&mut Self) -> Parsed) -> Parsed<Vec<Expression>> {
        let mut parts = vec![part(self)?];
        while self.take(joint) {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    fn negation(&mut self) -> Parsed {
        let mut negated = false;
        while self.take(&TokenKind::Not) {
            negated = !negated;
        }
        let inner = if self.peek().kind == TokenKind::Open { self.brackets()? } else { self.predicate()? };
        Ok(if negated { Expression::Not(Box::new(inner)) } else { inner })
    }

    fn brackets(&mut self) -> Parsed {
        let open = self.next();
        if self.depth == FILTER_DEPTH.max {
            return Err(open.mistake(format!("more than {} {}", FILTER_DEPTH.max, FILTER_DEPTH.what)));
        }
        self.depth += 1;
        let inner = self.disjunction()?;
        self.depth -= 1;
        self.expect(&TokenKind::Close, "\"and\", \"or\" or \")\"")?;
        Ok(inner)
    }

    fn predicate(&mut self) -> Parsed {
        let name = self.expect(&TokenKind::Word, "a field")?;
        let subject = self.subject(name.source).map_err(|message| name.mistake(message))?;
        let operator = self.peek();
        if matches!(operator.kind, TokenKind::And | TokenKind::Or | TokenKind::Close | TokenKind::End) {
            let is_true = Test::Compare(Relation::Equal, Literal::Bool(true));
            return Ok(subject.passes(if *subject.kind == Type::Bool { is_true } else { Test::Present }));
        }
        match self.next().kind {
            TokenKind::Relation(relation) => self.comparison(&subject, relation, operator),
            TokenKind::Contains => self.contains(&subject, operator),
            TokenKind::Matches => self.matches(&subject, operator),
            TokenKind::In => self.set(&subject),
            TokenKind::Not => {
                self.expect(&TokenKind::In, "\"in\"")?;
                Ok(subject.present_and_not(self.set(&subject)?))
            }
            _ => Err(unexpected(operator, "an operator such as ==")),
        }
    }

    fn subject(&self, name: &'p str) -> Result<Subject<'p>, String> {
        let fields = self.fields.resolve(name)?;
        Ok(Subject { name, kind: &self.fields[fields[0]].kind, fields })
    }

    fn comparison(&mut self, subject: &Subject, relation: Relation, operator: &Token) -> Parsed {
        if !matches!(relation, Relation::Equal | Relation::Unequal) {
            subject.require_order(operator)?;
        }
        let Some(other) = self.other_field(subject)? else {
            let literal = self.literal(subject)?;
            return Ok(match relation {
                Relation::Unequal => {
                    subject.present_and_not(subject.passes(Test::Compare(Relation::Equal, literal)))
                }
                _ => subject.passes(Test::Compare(relation, literal)),
            });
        };
        let related = |relation| {
            subject.passes(Test::CompareFields(relation, subject.kind.clone(), other.fields.clone()))
        };
        Ok(match relation {
            Relation::Unequal => Expression::All(vec![
                other.passes(Test::Present),
                subject.present_and_not(related(Relation::Equal)),
            ]),
            _ => related(relation),
        })
    }

    /// To the right of an enumeration a word is one of its values, even if a field has that name.
    fn other_field(&mut self, subject: &Subject) -> Parsed<Option<Subject<'p>>> {
        let token = self.peek();
        if token.kind != TokenKind::Word || matches!(subject.kind, Type::Enum(_)) {
            return Ok(None);
        }
        let Ok(other) = self.subject(token.source) else { return Ok(None) };
        if other.kind != subject.kind && !(other.kind.is_number() && subject.kind.is_number()) {
            // In `tid == e2` the word is no protocol.
            if !self.fields.is_listed(other.fields[0]) {
                return Ok(None);
            }
            let [left, right] = [subject, &other].map(|side| format!("{} ({})", side.name, side.kind.name()));
            return Err(token.mistake(format!("{left} cannot be compared with the field {right}")));
        }
        self.next();
        Ok(Some(other))
    }

    fn contains(&mut self, subject: &Subject, operator: &Token) -> Parsed {
        if *subject.kind == Type::Bytes {
            let part = self.value(octets)?;
            let is_whole = part.len().is_multiple_of(2);
            return Ok(subject.passes(if is_whole {
                Test::ContainsOctets(part)
            } else {
                Test::Contains(part)
            }));
        }
        subject.require_text(operator).map_err(|mut mistake| {
            if self.fields.resolve("bytes").is_ok() {
                mistake.message += "; `bytes contains` searches the message";
            }
            mistake
        })?;
        let part = self.value(|written| match subject.kind {
            Type::Phone => phone_digits(written.text()),
            Type::Hex => hex_digits(written.text()),
            _ => Ok(written.text().to_owned()),
        })?;
        Ok(subject.passes(Test::Contains(part)))
    }

    fn matches(&mut self, subject: &Subject, operator: &Token) -> Parsed {
        subject.require_text(operator)?;
        let pattern = self.value(|written| {
            RegexBuilder::new(written.text()).case_insensitive(true).build().map_err(|error| {
                // The lines before the last draw a caret of their own.
                let error = error.to_string();
                let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
                format!("this is not a regular expression: {cause}")
            })
        })?;
        Ok(subject.passes(Test::Matches(pattern)))
    }

    fn set(&mut self, subject: &Subject) -> Parsed {
        self.expect(&TokenKind::OpenSet, "a set such as {1, 5..9}")?;
        let mut members = Vec::new();
        loop {
            let first = self.literal(subject)?;
            members.push(subject.passes(if self.peek().kind == TokenKind::Through {
                subject.require_order(self.next())?;
                Test::Between(first, self.literal(subject)?)
            } else {
                Test::Compare(Relation::Equal, first)
            }));
            self.take(&TokenKind::Comma);
            if !matches!(self.peek().kind, TokenKind::Word | TokenKind::Quoted(_)) {
                self.expect(&TokenKind::CloseSet, "a value or \"}\"")?;
                return Ok(Expression::Any(members));
            }
        }
    }

    fn literal(&mut self, subject: &Subject) -> Parsed<Literal> {
        let zone = self.zone;
        self.value(|written| Literal::parse(written, subject.kind, zone))
    }

    fn value<T>(&mut self, read: impl FnOnce(Written) -> Result<T, String>) -> Parsed<T> {
        let token = self.next();
        let written = match &token.kind {
            TokenKind::Word => Written::Bare(token.source),
            TokenKind::Quoted(text) => Written::Quoted(text),
            _ => return Err(unexpected(token, "a value")),
        };
        read(written).map_err(|message| token.mistake(message))
    }

    fn peek(&self) -> &'p Token<'p> {
        &self.tokens[0]
    }

    fn next(&mut self) -> &'p Token<'p> {
        let token = self.peek();
        if token.kind != TokenKind::End {
            self.tokens = &self.tokens[1..];
        }
        token
    }

    fn take(&mut self, kind: &TokenKind) -> bool {
        let found = self.peek().kind == *kind;
        if found {
            self.next();
        }
        found
    }

    fn expect(&mut self, kind: &TokenKind, what: &str) -> Parsed<&'p Token<'p>> {
        let token = self.next();
        if token.kind == *kind { Ok(token) } else { Err(unexpected(token, what)) }
    }
}

fn unexpected(token: &Token, expected: &str) -> Mistake {
    token.mistake(match token.kind {
        TokenKind::End => format!("the filter ends too soon: expected {expected}"),
        _ => format!("expected {expected}"),
    })
}
