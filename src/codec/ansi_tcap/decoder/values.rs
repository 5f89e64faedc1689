//! Reads the value of each parameter.

use super::Decoder;
use crate::base::text::{Hex, from_wire, visible};
use crate::codec::ber::Element;
use crate::codec::codes::{PositionResult, PositionSource, RequestType};
use crate::codec::defect::DefectKind;
use crate::codec::digits::{Digits, DigitsField, FILLER};
use crate::codec::location;
use crate::codec::message::Component;
use crate::codec::message::ReturnedNumber;
use crate::codec::observer::{Content, DigitsEncoding, Observer};
use crate::codec::operation::{CallRole, Protocol};
use crate::codec::parameters::{CallStatus, CoreParameters, Identifier, Parameter, Parameters};
use crate::codec::position::{self, Position};
use crate::codec::privacy::NumberUse::{self, Routing, Subscriber, SubstitutedKey};
use crate::codec::stamp::{self, Stamp};

impl<O: Observer> Decoder<'_, O> {
    #[inline(always)]
    pub fn value(&mut self, parameter: Parameter, element: Element, component: &mut Component) {
        use Parameter as P;
        let operation = component.operation;
        let routes_call = operation.role == CallRole::Originates && !component.is_invoke();
        let values = &mut component.parameters;
        match parameter {
            P::EsmeId => values.esme_id = Some(self.identifier(parameter, element)),
            P::CompanyId => values.company_id = Some(self.identifier(parameter, element)),
            P::RequestType => values.request_type = self.octet(parameter, element, RequestType::read),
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
            P::Esrk => values.esrk = self.digits(parameter, element, Routing).filter(|key| !key.is_zero()),
            P::Esrd => values.esrd = self.digits(parameter, element, Routing),
            P::Callback => values.callback = self.digits(parameter, element, Subscriber),
            P::Min => values.min = self.digits(parameter, element, Subscriber),
            P::Imsi => values.imsi = self.digits(parameter, element, Subscriber),
            P::BareMin => values.min = self.bare_digits(parameter, element),
            P::BareImsi => values.imsi = self.bare_digits(parameter, element),
            P::PositionTime => values.position_time = self.stamp(parameter, element),
            P::EsrkTime => values.esrk_time = self.stamp(parameter, element),
            P::Position => values.position = self.position(element),
            P::Location => values.location = Some(self.location(element)),
            _ => self.core_value(parameter, element, values.core.get_or_insert_default()),
        }
    }

    #[inline(never)]
    fn core_value(&mut self, parameter: Parameter, element: Element, to: &mut CoreParameters) {
        use Parameter as P;
        match parameter {
            P::DialedDigits => to.dialed_digits = self.digits(parameter, element, Subscriber),
            P::BillingDigits => to.billing_digits = self.digits(parameter, element, Subscriber),
            P::GenericDigits => to.generic_digits = self.digits(parameter, element, Subscriber),
            P::DestinationDigits => to.destination_digits = self.digits(parameter, element, Subscriber),
            P::BillingId => to.billing_id = self.fixed(parameter, element, Content::Public, billing_id_label),
            P::Mscid => to.mscid = self.fixed(parameter, element, Content::Public, mscid_label),
            P::Esn => {
                to.esn =
                    self.fixed(parameter, element, Content::SerialNumber, |esn| format!("0x{}", Hex(&esn)))
            }
            P::ServingCell => {
                let cell =
                    self.fixed(parameter, element, Content::Public, |id| u16::from_be_bytes(id).to_string());
                to.serving_cell_id = cell.map(|id| u16::from_be_bytes(id).into());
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
        let emergency = self.state.asked.and_then(|asked| asked.emergency);
        let returned = emergency.zip(number).map(|(emergency, number)| emergency.classify(number));
        let is_only_key = values.esrk.is_none() || values.esrk == number;
        match returned {
            Some(ReturnedNumber::Esrk) if is_only_key => {
                values.esrk = self.digits(parameter, element, SubstitutedKey)
            }
            Some(ReturnedNumber::PresumedEsrk) if is_only_key => {
                values.esrk = self.digits(parameter, element, Subscriber)
            }
            Some(ReturnedNumber::NonDialableCallback) => {
                values.callback = self.digits(parameter, element, Subscriber)
            }
            _ if parameter == Parameter::Callback => {
                let callback = self.digits(parameter, element, Subscriber);
                values.callback = values.callback.or(callback);
            }
            _ => {
                values.core.get_or_insert_default().billing_digits =
                    self.digits(parameter, element, Subscriber)
            }
        }
    }

    fn identifier(&mut self, parameter: Parameter, element: Element) -> Identifier {
        let value = &self.bytes[element.value()];
        let identifier = Identifier::new(value);
        self.enter(element, || format!("{parameter}: {}", visible(&from_wire(value))));
        if O::IS_WATCHING && identifier.is_printable() {
            self.observer.content(element.value(), Content::Public);
        }
        self.observer.leave();
        identifier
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
        self.enter(element, || format!("{parameter}: {}", describe(value)));
        self.observer.content(element.value(), content);
        self.observer.leave();
        Some(value)
    }

    fn call_status(&mut self, element: Element) -> Option<CallStatus> {
        let status = self.bytes[element.value()].first().copied().map(CallStatus::read);
        self.enter(element, || Parameter::CallStatus.to_string());
        if let Some(status) = status {
            let first = element.value().start..element.value().start + 1;
            self.observer.bits(first.clone(), 0xF0, || format!("Authorization: {}", status.authorization));
            self.observer.bits(first.clone(), 0x0F, || format!("Authentication: {}", status.authentication));
            self.observer.content(first, Content::Public);
        }
        self.observer.leave();
        status
    }

    #[inline(always)]
    fn digits(&mut self, parameter: Parameter, element: Element, usage: NumberUse) -> Option<Digits> {
        let field = DigitsField::split(&self.bytes[element.value()]);
        let is_marked = usage != Subscriber && (O::IS_WATCHING || self.options.marks_privacy);
        let digits =
            field.as_ref().and_then(|field| if is_marked { usage.mark(field) } else { field.digits() });
        if !O::IS_WATCHING {
            return digits;
        }
        self.enter(element, || titled(parameter, digits));
        match field {
            Some(field) => field.show(element.value().start, digits, self.observer),
            None => self.observer.raw(element.value(), || "Value".into()),
        }
        self.observer.leave();
        digits
    }

    fn bare_digits(&mut self, parameter: Parameter, element: Element) -> Option<Digits> {
        let value = &self.bytes[element.value()];
        let has_filler = value.last().is_some_and(|last| last >> 4 == FILLER);
        let count = value.len() * 2 - usize::from(has_filler);
        let digits = Digits::from_bcd(value, count);
        self.enter(element, || titled(parameter, digits));
        if let Some(number) = digits {
            self.observer.content(element.value(), Content::Number(number, DigitsEncoding::Bcd));
        }
        self.observer.leave();
        digits
    }

    fn stamp(&mut self, parameter: Parameter, element: Element) -> Option<Stamp> {
        let value = &self.bytes[element.value()];
        let unit = self.options.time_unit;
        let parsed = Stamp::parse(value);
        self.enter(element, || match parsed.ok().and_then(|stamp| stamp.time(unit)) {
            Some(time) => format!("{parameter}: {time}"),
            None => format!("{parameter}: not a valid time"),
        });
        match parsed {
            Ok(_) => self.observer.content(element.value(), Content::Public),
            Err(defect) => self.defect(element.value(), DefectKind::Time(defect)),
        }
        stamp::show(value, element.value().start, unit, self.observer);
        self.observer.leave();
        parsed.ok()
    }

    #[inline]
    fn position(&mut self, element: Element) -> Option<Position> {
        let value = &self.bytes[element.value()];
        self.enter(element, || position_label(value));
        let reading = position::decode(value, element.value().start, self.observer);
        self.observer.leave();
        if let Some(defect) = reading.defect {
            self.defect(element.value(), DefectKind::Position(defect));
        }
        reading.position
    }

    fn location(&mut self, element: Element) -> Box<[u8]> {
        let text = &self.bytes[element.value()];
        if O::IS_WATCHING {
            self.enter(element, || Parameter::Location.to_string());
            location::show(text, element.value().start, self.observer);
            self.observer.leave();
        }
        text.into()
    }
}

fn position_label(value: &[u8]) -> String {
    let position = position::decode(value, 0, &mut ()).position;
    match position.and_then(|position| position.area?.centre()) {
        Some(centre) => format!("{}: {centre}", Parameter::Position),
        None => Parameter::Position.to_string(),
    }
}

fn mscid_label([market @ .., switch]: [u8; 3]) -> String {
    format!("market {}, switch {switch}", u16::from_be_bytes(market))
}

fn billing_id_label([mscid @ .., high, middle, low, segment]: [u8; 7]) -> String {
    let id = u32::from_be_bytes([0, high, middle, low]);
    format!("{}, ID {id}, segment {segment}", mscid_label(mscid))
}

fn titled(parameter: Parameter, value: Option<impl std::fmt::Display>) -> String {
    value.map_or_else(|| format!("{parameter}: empty"), |value| format!("{parameter}: {value}"))
}
