//! Reads the value of each field.

use super::layouts::{Value, layout_of};
use super::numbers::Addressee;
use crate::base::text::{from_wire, visible};
use crate::codec::ber::{self, Element, SEQUENCE};
use crate::codec::codes::{describe, describe_from};
use crate::codec::defect::DefectKind;
use crate::codec::itu_tcap::Decoder;
use crate::codec::itu_tcap::fields::Listed;
use crate::codec::lcs::{self, CellGlobalId, LcsClient, LcsEvent, LcsValues};
use crate::codec::message::{Component, Found};
use crate::codec::observer::{Content, Observer};
use crate::codec::parameters::{Parameter, Parameters};
use crate::codec::position::{Altitude, Position, Uncertainty, gad};

const EVENTS: &[LcsEvent] = &[
    LcsEvent::Origination,
    LcsEvent::Release,
    LcsEvent::MobileOriginated,
    LcsEvent::DeferredResponse,
    LcsEvent::DeferredTransfer,
    LcsEvent::Handover,
];

const LOCATION_TYPES: &[&str] = &[
    "Current location",
    "Current or last known location",
    "Initial location",
    "Activate deferred location",
    "Cancel deferred location",
    "Notification only",
];

/// From the top bit of the first octet.
const SUPPORTED_SHAPES: &[&str] =
    &["Point", "Circle", "Ellipse", "Polygon", "Point with altitude", "Ellipsoid", "Arc"];

/// What fills a mandatory estimate's place when the additional one has the position.
const STUB_OCTETS: usize = 1;

/// A component while its fields are read.
struct Reading<'c> {
    component: &'c mut Component,
    /// The first estimate is valid, so an additional one is not used.
    has_estimate: bool,
}

impl Reading<'_> {
    fn lcs(&mut self) -> &mut LcsValues {
        lcs_of(&mut self.component.parameters)
    }
}

fn lcs_of(values: &mut Parameters) -> &mut LcsValues {
    &mut values.core.get_or_insert_default().lcs
}

impl<O: Observer> Decoder<'_, O> {
    /// A component's argument, result or error parameter.
    pub fn parameter(&mut self, title: &str, element: Element, component: &mut Component) {
        component.set_element = Some(element);
        let Some(layout) = layout_of(component).filter(|_| element.tag().octet == SEQUENCE) else {
            return self.unknown(element, || title.into());
        };
        let mut reading = Reading { component, has_estimate: false };
        self.enter(element, || title.into());
        self.fields(element.value(), layout, &mut |decoder, value, listed| {
            decoder.map_value(value, listed, &mut reading);
        });
        self.observer.leave();
    }

    fn map_value(&mut self, value: Value, listed: Listed, reading: &mut Reading<'_>) {
        let Listed { title, element } = listed;
        let is_read = listed.is_readable();
        if let Value::Kept(parameter) = value {
            reading.component.found.push(Found { parameter: Some(parameter), element, is_read });
            reading.component.present.insert(parameter);
        }
        match value {
            _ if !is_read => self.unknown(element, || title.into()),
            Value::Kept(Parameter::Estimate) => self.first_estimate(listed, reading),
            Value::Kept(Parameter::AdditionalEstimate) => self.additional_estimate(listed, reading),
            Value::Kept(parameter) => self.kept(parameter, listed, &mut reading.component.parameters),
            Value::KeyRequest => {
                self.flag(listed);
                reading.lcs().asks_for_key = true;
            }
            Value::Diagnostic(names) => {
                let name = |code: u8| names.get(usize::from(code)).copied();
                let label = |code| {
                    name(code).map_or(format!("Undefined ({code})"), |name| format!("{name} ({code})"))
                };
                reading.lcs().diagnostic = self.code(title, element, label).and_then(name);
            }
            Value::Flag => self.flag(listed),
            Value::Code(labels) => {
                self.code(title, element, |code| describe_from(labels, code));
            }
            Value::HorizontalAccuracy => {
                self.octet(listed, |code| format!("{:.1} m ({code})", Uncertainty::coded(code).metres()));
            }
            Value::VerticalAccuracy => {
                self.octet(listed, |code| format!("{:.1} m ({code})", Altitude::coded_metres(code)));
            }
            Value::Shapes => self.supported_shapes(listed),
            // It tells the caller's floor.
            Value::Pressure => {
                self.private(listed, |value| ber::integer(value).map(|pascals| format!("{pascals} Pa")))
            }
            Value::CivicAddress => {
                self.private(listed, |value| Some(visible(&from_wire(value)).into_owned()))
            }
        }
    }

    fn kept(&mut self, parameter: Parameter, listed: Listed, values: &mut Parameters) {
        let Listed { title, element } = listed;
        match parameter {
            Parameter::Msisdn => values.callback = self.address(listed, Addressee::Subscriber),
            Parameter::Esrk => {
                values.esrk = self.address(listed, Addressee::Key).filter(|key| !key.is_zero())
            }
            Parameter::Esrd => values.esrd = self.address(listed, Addressee::Key),
            Parameter::SwitchNumber | Parameter::GmlcNumber => {
                self.address(listed, Addressee::Node);
            }
            Parameter::BareImsi => values.imsi = self.identity(listed),
            Parameter::Imei => lcs_of(values).imei = self.identity(listed),
            Parameter::LcsEvent => {
                let event = |code: u8| EVENTS.get(usize::from(code)).copied();
                lcs_of(values).event =
                    self.code(title, element, |code| describe(event(code), code)).and_then(event);
            }
            Parameter::LcsClient => {
                let code = self.code(title, element, |code| describe(LcsClient::defined(code), code));
                lcs_of(values).client = code.and_then(LcsClient::defined);
            }
            Parameter::LocationType => {
                let code = self.code(title, element, |code| describe_from(LOCATION_TYPES, code));
                values.request_type = code.and_then(lcs::request_type);
                lcs_of(values).location_type = code;
            }
            Parameter::LcsPriority => {
                let label = |code| format!("{} ({code})", if code == 0 { "Highest" } else { "Normal" });
                lcs_of(values).priority = self.octet(listed, label);
            }
            Parameter::EstimateAge => {
                lcs_of(values).estimate_age_min =
                    self.integer(title, element, |age: u32| format!("{age} min"));
            }
            Parameter::Cell => {
                let cell = self.cell(listed);
                let core = values.core.get_or_insert_default();
                core.serving_cell_id = cell.and_then(|cell| cell.cell);
                core.lcs.cell = cell;
            }
            _ => self.flag(listed),
        }
    }

    /// One of a shape that belongs in the additional estimate is still better than none.
    fn first_estimate(&mut self, listed: Listed, reading: &mut Reading<'_>) {
        let value = &self.bytes[listed.element.value()];
        if value.len() == STUB_OCTETS {
            return self.leaf(listed.element, STUB_OCTETS, || format!("{}: none (one octet)", listed.title));
        }
        let position = self.estimate(listed);
        let values = &mut reading.component.parameters;
        reading.has_estimate = has_area(position.as_ref()) && gad::has_basic_shape(value);
        if reading.has_estimate || values.area().is_none() {
            values.position = position;
        }
    }

    fn additional_estimate(&mut self, listed: Listed, reading: &mut Reading<'_>) {
        let position = self.estimate(listed);
        let values = &mut reading.component.parameters;
        if !reading.has_estimate && (has_area(position.as_ref()) || values.position.is_none()) {
            values.position = position;
        }
    }

    fn estimate(&mut self, Listed { title, element }: Listed) -> Option<Position> {
        let value = &self.bytes[element.value()];
        self.enter(element, || {
            let position = gad::decode(value, 0, &mut ()).position;
            let centre = position.and_then(|position| position.area?.centre());
            centre.map_or(title.into(), |centre| format!("{title}: {centre}"))
        });
        let reading = gad::decode(value, element.value().start, self.observer);
        self.observer.leave();
        if let Some(defect) = reading.defect {
            self.defect(element.value(), DefectKind::Position(defect));
        }
        reading.position
    }

    fn cell(&mut self, Listed { title, element }: Listed) -> Option<CellGlobalId> {
        let (network, area, cell) = match self.bytes[element.value()] {
            [a, b, c, high, low] => ([a, b, c], [high, low], None),
            [a, b, c, high, low, d, e] => ([a, b, c], [high, low], Some(u16::from_be_bytes([d, e]))),
            _ => {
                self.opaque(element, || title.into());
                return None;
            }
        };
        let area = u16::from_be_bytes(area);
        let id = CellGlobalId { network, area: Some(area), cell: cell.map(u32::from) };
        let at = element.value().start;
        self.enter(element, || format!("{title}: {id}"));
        self.observer
            .field(at..at + 3, || format!("MCC-MNC: {}", CellGlobalId { area: None, cell: None, ..id }));
        self.observer.field(at + 3..at + 5, || format!("Location area: {area}"));
        if let Some(cell) = cell {
            self.observer.field(at + 5..at + 7, || format!("Cell: {cell}"));
        }
        self.observer.content(element.value(), Content::Public);
        self.observer.leave();
        Some(id)
    }

    /// A BIT STRING, whose first octet counts the bits that the last does not use.
    fn supported_shapes(&mut self, Listed { title, element }: Listed) {
        let ([_, shapes] | [_, shapes, _]) = self.bytes[element.value()] else {
            return self.opaque(element, || title.into());
        };
        let at = element.value().start + 1;
        self.enter(element, || title.into());
        for (index, shape) in SUPPORTED_SHAPES.iter().enumerate() {
            let mask = 0x80_u8 >> index;
            let support = if shapes & mask == 0 { "Not supported (0)" } else { "Supported (1)" };
            self.observer.bits(at..at + 1, mask.into(), || format!("{shape}: {support}"));
        }
        self.observer.content(element.value(), Content::Public);
        self.observer.leave();
    }

    /// A NULL, which says all by being there.
    fn flag(&mut self, Listed { title, element }: Listed) {
        self.leaf(element, 0, || title.into());
    }

    /// An OCTET STRING of one octet.
    fn octet(
        &mut self,
        Listed { title, element }: Listed,
        describe: impl FnOnce(u8) -> String,
    ) -> Option<u8> {
        let [octet] = self.bytes[element.value()] else {
            self.opaque(element, || title.into());
            return None;
        };
        self.leaf(element, 1, || format!("{title}: {}", describe(octet)));
        Some(octet)
    }

    /// A value that redaction blanks. Blanked, it is shown raw rather than as a reading of zero.
    fn private(&mut self, Listed { title, element }: Listed, describe: impl FnOnce(&[u8]) -> Option<String>) {
        if !O::IS_WATCHING {
            return;
        }
        let value = &self.bytes[element.value()];
        match describe(value).filter(|_| value.iter().any(|octet| *octet != 0)) {
            Some(text) => self.leaf(element, 0, || format!("{title}: {text}")),
            None => self.opaque(element, || title.into()),
        }
    }
}

fn has_area(position: Option<&Position>) -> bool {
    position.is_some_and(|position| position.area.is_some())
}
