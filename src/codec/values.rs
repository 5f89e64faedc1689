//! The decoder's reading of parameter sets and of each parameter's value.

use std::ops::Range;

use super::ber::{Class, Element};
use super::codes::{Authentication, Authorization, Coded, PositionResult, PositionSource, RequestType};
use super::decoder::{Decoder, DefectKind};
use super::digits::{Digits, DigitsField};
use super::location::{self, Piece};
use super::observer::{Content, Observer};
use super::operation::{CallRole, ParameterLayout, Protocol};
use super::parameters::{CallStatus, CarrierParameters, Parameter, Parameters, Text};
use super::position;
use super::stamp::{self, Stamp};
use super::tcap::{Component, Found};
use crate::base::limits::NESTING;
use crate::base::text::{Hex, from_wire, visible};

/// Levels that the envelope takes before any parameter.
const ENVELOPE_DEPTH: usize = 4;

impl<O: Observer> Decoder<'_, O> {
    pub(super) fn parameters(&mut self, contents: Range<usize>, component: &mut Component) {
        let operation = component.operation;
        let layout = match () {
            () if component.is_invoke() => &operation.request,
            () if component.is_result() || component.kind.is_none() => &operation.result,
            () => &ParameterLayout::EMPTY,
        };
        self.set(contents, layout, ENVELOPE_DEPTH, component);
    }

    fn set(
        &mut self,
        mut rest: Range<usize>,
        layout: &ParameterLayout,
        depth: usize,
        component: &mut Component,
    ) {
        if depth > NESTING.max {
            return self.unread(rest, DefectKind::TooDeep);
        }
        let is_esp = component.operation.protocol == Protocol::Esp;
        while let Some(element) = self.next(&mut rest) {
            let tag = element.tag();
            if tag.octet == 0x30 && is_esp && component.is_invoke() {
                self.observer.enter(element, || "Key (SEQUENCE)".into());
                self.set(element.value(), layout, depth + 1, component);
                self.observer.leave();
                continue;
            }
            let in_class = tag.class() == Class::Context || is_esp && tag.class() == Class::Private;
            let parameter = if in_class { layout.parameter(tag.number) } else { None };
            let is_set = matches!(
                parameter,
                Some(Parameter::PositionInformation | Parameter::TerminationList | Parameter::Termination)
            );
            let is_new = parameter.is_some_and(|parameter| !component.has(parameter));
            // A value that was cut short would read as a different one.
            let is_read = is_new && (is_set || element.is_whole() && !tag.is_constructed());
            component.found.push(Found { parameter, element, is_read });
            let Some(parameter) = parameter else {
                self.opaque(element, || format!("Unknown parameter {tag}"));
                continue;
            };
            component.present |= 1 << parameter as u32;
            if !is_read {
                self.opaque(element, || parameter.to_string());
            } else if is_set {
                let inner = if parameter == Parameter::PositionInformation {
                    component.operation.position
                } else {
                    layout
                };
                self.observer.enter(element, || parameter.to_string());
                self.set(element.value(), inner, depth + 1, component);
                self.observer.leave();
            } else {
                self.value(parameter, element, component);
            }
        }
    }

    #[inline(always)]
    fn value(&mut self, parameter: Parameter, element: Element, component: &mut Component) {
        use Parameter as P;
        let operation = component.operation;
        let routes_call = operation.role == CallRole::Originates && !component.is_invoke();
        let values = &mut component.parameters;
        match parameter {
            P::EsmeId => values.esme_id = Some(self.text(parameter, element)),
            P::CompanyId => values.company_id = Some(self.text(parameter, element)),
            P::RequestType => {
                let read = |code| Coded::new(code, RequestType::defined(code), RequestType::Initial);
                values.request_type = self.octet(parameter, element, read);
            }
            P::PositionResult => {
                values.position_result = self.octet(parameter, element, |code| match operation.protocol {
                    Protocol::Esp => PositionResult::in_esp(code),
                    _ => PositionResult::in_ansi41(code),
                });
            }
            P::PositionSource => {
                values.position_source = self.octet(parameter, element, PositionSource::read)
            }
            P::CallStatus => values.call_status = self.call_status(element),
            P::Callback | P::BillingDigits if routes_call => self.routing_result(parameter, element, values),
            P::Esrk => values.esrk = self.digits(parameter, element, true).filter(|key| !key.is_zero()),
            P::Esrd => values.esrd = self.digits(parameter, element, true),
            P::Callback => values.callback = self.digits(parameter, element, false),
            P::Min => values.min = self.digits(parameter, element, false),
            P::Imsi => values.imsi = self.digits(parameter, element, false),
            P::BareMin => values.min = self.bare_digits(parameter, element),
            P::BareImsi => values.imsi = self.bare_digits(parameter, element),
            P::PositionTime => values.position_time = self.stamp(parameter, element),
            P::EsrkTime => values.esrk_time = self.stamp(parameter, element),
            P::Position => values.position = self.position(element),
            P::Location => values.location = Some(self.location(element)),
            _ => self.carrier_value(parameter, element, values.carrier.get_or_insert_default()),
        }
    }

    #[inline(never)]
    fn carrier_value(&mut self, parameter: Parameter, element: Element, to: &mut CarrierParameters) {
        use Parameter as P;
        let market =
            |high, low, switch| format!("market {}, switch {switch}", u16::from_be_bytes([high, low]));
        match parameter {
            P::DialedDigits => to.dialed_digits = self.digits(parameter, element, false),
            P::BillingDigits => to.billing_digits = self.digits(parameter, element, false),
            P::GenericDigits => to.generic_digits = self.digits(parameter, element, false),
            P::DestinationDigits => to.destination_digits = self.digits(parameter, element, false),
            P::BillingId => {
                to.billing_id =
                    self.fixed(parameter, element, Content::Public, |[a, b, c, d, e, f, segment]| {
                        format!(
                            "{}, ID {}, segment {segment}",
                            market(a, b, c),
                            u32::from_be_bytes([0, d, e, f])
                        )
                    });
            }
            P::Mscid => {
                to.mscid = self.fixed(parameter, element, Content::Public, |[a, b, c]| market(a, b, c))
            }
            P::Esn => {
                to.esn =
                    self.fixed(parameter, element, Content::SerialNumber, |esn| format!("0x{}", Hex(&esn)))
            }
            P::ServingCell => {
                let cell =
                    self.fixed(parameter, element, Content::Public, |id| u16::from_be_bytes(id).to_string());
                to.serving_cell_id = cell.map(u16::from_be_bytes);
            }
            P::PositionCapability => to.position_capability = self.octet(parameter, element, |code| code),
            P::SmsCause => to.sms_cause = self.octet(parameter, element, |code| code),
            P::ServiceIndicator => to.service_indicator = self.octet(parameter, element, |code| code),
            P::Priority | P::ActionCode | P::PsmmCount | P::MahoRequest => {
                self.octet(parameter, element, |code| code);
            }
            _ => self.opaque(element, || parameter.to_string()),
        }
    }

    /// A number in an orreq result, which may be the ESRK.
    #[inline(never)]
    fn routing_result(&mut self, parameter: Parameter, element: Element, values: &mut Parameters) {
        let number = DigitsField::split(&self.bytes[element.value()]).and_then(|field| field.digits());
        let is_key = number
            .zip(self.asked)
            .is_some_and(|(number, asked)| self.conversation.is_routing_key(&asked, number));
        let number = self.digits(parameter, element, is_key);
        match parameter {
            _ if is_key => values.esrk = values.esrk.or(number),
            Parameter::Callback => values.callback = number,
            _ => values.carrier.get_or_insert_default().billing_digits = number,
        }
    }

    fn text(&mut self, parameter: Parameter, element: Element) -> Text {
        let value = &self.bytes[element.value()];
        // Anything but visible characters may be a neighbour that a wrong length swallowed.
        let longest = if value.iter().all(|c| matches!(c, b' '..=b'~')) { usize::MAX } else { 0 };
        self.leaf(element, longest, || format!("{parameter}: {}", visible(&from_wire(value))));
        Text::new(value)
    }

    /// Octets after the first are extensions, unless the first is only an INTEGER's leading zero.
    fn first_octet(&self, element: Element) -> Option<u8> {
        match self.bytes[element.value()] {
            [0, code] | [code, ..] => Some(code),
            [] => None,
        }
    }

    fn octet<T: std::fmt::Display>(
        &mut self,
        parameter: Parameter,
        element: Element,
        read: impl FnOnce(u8) -> T,
    ) -> Option<T> {
        let value = self.first_octet(element).map(read);
        self.leaf(element, 2, || titled(parameter, value.as_ref()));
        value
    }

    fn fixed<const N: usize>(
        &mut self,
        parameter: Parameter,
        element: Element,
        content: Content,
        describe: impl FnOnce([u8; N]) -> String,
    ) -> Option<[u8; N]> {
        let Ok(value) = <[u8; N]>::try_from(&self.bytes[element.value()]) else {
            self.opaque(element, || parameter.to_string());
            return None;
        };
        self.observer.enter(element, || format!("{parameter}: {}", describe(value)));
        self.observer.content(element.value(), content);
        self.observer.leave();
        Some(value)
    }

    fn call_status(&mut self, element: Element) -> Option<CallStatus> {
        let status = self.bytes[element.value()].first().map(|octet| CallStatus {
            authorization: Coded::new(
                octet >> 4,
                Authorization::defined(octet >> 4),
                Authorization::NotPerformed,
            ),
            authentication: Coded::new(
                octet & 15,
                Authentication::defined(octet & 15),
                Authentication::NotPerformed,
            ),
        });
        self.observer.enter(element, || Parameter::CallStatus.to_string());
        if let Some(status) = status {
            let first = element.value().start..element.value().start + 1;
            self.observer.bits(first.clone(), 0xF0, || format!("Authorization: {}", status.authorization));
            self.observer.bits(first.clone(), 0x0F, || format!("Authentication: {}", status.authentication));
            self.observer.content(first, Content::Public);
        }
        self.observer.leave();
        status
    }

    /// A number that `routes` names a trunk or a pooled key rather than a subscriber.
    #[inline(always)]
    fn digits(&mut self, parameter: Parameter, element: Element, routes: bool) -> Option<Digits> {
        let field = DigitsField::split(&self.bytes[element.value()]);
        let digits = field.as_ref().and_then(|field| field.digits());
        self.observer.enter(element, || titled(parameter, digits));
        match field {
            _ if !O::IS_WATCHING => {}
            Some(field) => {
                // Typed as a caller, it may be one, sent under the wrong tag.
                let mistagged = matches!(parameter, Parameter::Esrk | Parameter::Esrd)
                    && field.kind == DigitsField::CALLING_PARTY;
                let is_public = || routes && !mistagged || digits.is_some_and(Digits::is_emergency_number);
                field.show(element.value().start, is_public, self.observer);
            }
            None => self.observer.raw(element.value(), || "Value".into()),
        }
        self.observer.leave();
        digits
    }

    fn bare_digits(&mut self, parameter: Parameter, element: Element) -> Option<Digits> {
        let value = &self.bytes[element.value()];
        let count = value.len() * 2 - usize::from(value.last().is_some_and(|last| last >> 4 == 0x0F));
        let digits = Digits::from_bcd(value, count);
        self.observer.enter(element, || titled(parameter, digits));
        self.observer.content(element.value(), Content::Bcd(count));
        self.observer.leave();
        digits
    }

    fn stamp(&mut self, parameter: Parameter, element: Element) -> Option<Stamp> {
        let (value, unit) = (&self.bytes[element.value()], self.options.time_unit);
        let stamp =
            Stamp::parse(value).map_err(|why| self.defect(element.value(), DefectKind::Time(why))).ok();
        self.observer.enter(element, || match stamp.and_then(|stamp| stamp.time(unit)) {
            Some(time) => format!("{parameter}: {time}"),
            None => format!("{parameter}: not a valid time"),
        });
        stamp::show(value, element.value().start, unit, stamp.is_some(), self.observer);
        self.observer.leave();
        stamp
    }

    #[inline]
    fn position(&mut self, element: Element) -> Option<position::Position> {
        let (value, at) = (&self.bytes[element.value()], element.value().start);
        self.observer.enter(element, || {
            let centre = position::decode(value, at, &mut ()).0.and_then(|position| position.area?.centre());
            centre.map_or(Parameter::Position.to_string(), |centre| {
                format!("{}: {centre}", Parameter::Position)
            })
        });
        let (position, defect) = position::decode(value, at, self.observer);
        self.observer.leave();
        if let Some(defect) = defect {
            self.defect(element.value(), DefectKind::Position(defect));
        }
        position
    }

    fn location(&mut self, element: Element) -> Box<[u8]> {
        let (text, at) = (&self.bytes[element.value()], element.value().start);
        self.observer.enter(element, || Parameter::Location.to_string());
        self.observer.content(element.value(), Content::Location);
        let shown = |span: &Range<usize>| visible(&from_wire(&text[span.clone()])).into_owned();
        for piece in O::IS_WATCHING.then(|| location::pieces(text)).into_iter().flatten() {
            match &piece {
                Piece::Tagged { index, name, value, span } => {
                    self.observer.field(at + span.start..at + span.end, || {
                        let meaning = index.map_or("Unknown tag", |index| location::TAGS[index].meaning);
                        format!("{meaning} ({}): {}", shown(name), shown(value))
                    })
                }
                Piece::Broken { span, .. } => {
                    self.observer
                        .field(at + span.start..at + span.end, || format!("Unparsed: {}", shown(span)));
                }
            }
        }
        self.observer.leave();
        text.into()
    }
}

fn titled(parameter: Parameter, value: Option<impl std::fmt::Display>) -> String {
    value.map_or_else(|| format!("{parameter}: empty"), |value| format!("{parameter}: {value}"))
}
