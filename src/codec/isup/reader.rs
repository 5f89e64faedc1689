//! Reads a message's values into a package.

use std::ops::Range;

use super::cause::read_cause;
use super::defect::IsupDefect;
use super::emergency::InitialAddress;
use super::indicators::EVENT_VALUE;
use super::layout::{CIC_LENGTH, HEADER_LENGTH, Header, Layout};
use super::message_types::{ACM, ANM, CON, CPG, GRS, IAM, REL, RSC, UNLISTED, find_operation};
use super::number::{DIGITS_TYPE, PackedDigits};
use super::parameter_codes::{self as codes, parameter};
use super::parts::{Fault, Part, walk};
use crate::codec::ber::Element;
use crate::codec::defect::{Defect, DefectKind};
use crate::codec::digits::Digits;
use crate::codec::format::Variant;
use crate::codec::message::{
    CircuitAct, CircuitSignal, Component, ComponentType, Found, OperationCode, Package, Stage,
};
use crate::codec::options::DecodeOptions;
use crate::codec::parameters::Parameter;
use crate::codec::position;
use crate::codec::trunk::{Progress, TrunkValues};

pub fn read(bytes: &[u8], variant: Variant, options: DecodeOptions, package: &mut Package) {
    let whole = 0..bytes.len();
    let Some(Header { cic, message_type, .. }) = Header::read(bytes, variant) else {
        package.element = Element::untagged(0, whole.clone());
        return package.defects.push(Defect { kind: DefectKind::Isup(IsupDefect::TooShort), span: whole });
    };
    let (act, kind) = match message_type {
        IAM => (CircuitAct::Seize, Some(ComponentType::Invoke)),
        ACM | ANM | CON => (CircuitAct::Accept, Some(ComponentType::Result)),
        REL => (CircuitAct::Release, None),
        RSC | GRS => (CircuitAct::Reset { further: 0 }, None),
        _ => (CircuitAct::Other, None),
    };
    package.element = Element::untagged(HEADER_LENGTH as u8, whole);
    package.stage = (message_type == IAM).then_some(Stage::Opens);

    let listed = find_operation(message_type);
    let component = package.components.push_mut(Component::new(package.element, kind));
    component.operation = listed.unwrap_or(&UNLISTED);
    component.operation_code = Some(OperationCode::Number(message_type.into()));
    component.code_element = Some(Element::untagged(0, CIC_LENGTH..HEADER_LENGTH));
    component.parameters.core.get_or_insert_default().trunk.cic = Some(cic);

    let defects = &mut package.defects;
    let mut reader = Reader { bytes, message_type, act, component, defects, iam: InitialAddress::default() };
    if let Some(layout) = listed.and(Layout::of(message_type, variant)) {
        walk(bytes, layout, |part| reader.part(part));
    }
    if message_type == IAM {
        reader.finish_iam(variant, options);
    }
    package.circuit = Some(CircuitSignal { cic, act: reader.act });
}

struct Reader<'a> {
    bytes: &'a [u8],
    message_type: u8,
    act: CircuitAct,
    component: &'a mut Component,
    defects: &'a mut Vec<Defect>,
    iam: InitialAddress,
}

impl Reader<'_> {
    #[inline]
    fn part(&mut self, part: Part) {
        if let Some(Fault { span, defect }) = part.fault() {
            self.defects.push(Defect { kind: DefectKind::Isup(defect), span });
        }
        match part {
            Part::Parameter { code, element } => self.parameter(code, element),
            // A value that was cut short would read as a different one.
            Part::Overrun { code, element } => {
                if let Some(parameter) = parameter(code) {
                    self.note(parameter, element, false);
                }
            }
            _ => {}
        }
    }

    fn parameter(&mut self, code: u8, element: Element) {
        if let Some(parameter) = parameter(code) {
            let is_read = parameter == Parameter::GenericDigits || !self.component.has(parameter);
            self.note(parameter, element, is_read);
            if !is_read {
                return;
            }
        }
        let value = &self.bytes[element.value()];
        let first = value.first().copied();
        match (self.message_type, code) {
            (IAM, codes::CATEGORY) => self.iam.category = self.iam.category.or(first),
            (IAM, codes::CALLED_NUMBER) => self.iam.called = party_number(value),
            (IAM, codes::CALLING_NUMBER) => self.iam.calling = party_number(value),
            (IAM, codes::CHARGE_NUMBER) => self.iam.charge = party_number(value),
            (IAM, codes::ORIGINATING_LINE) => self.iam.oli = first,
            (IAM, codes::GEODETIC_LOCATION) => self.geodetic_location(element.value()),
            (IAM, codes::GENERIC_DIGITS) => {
                if let Some(first) = first {
                    let digits = PackedDigits::of_generic_digits(value).and_then(PackedDigits::digits);
                    self.iam.add_generic_digits(first & DIGITS_TYPE, digits);
                }
            }
            (REL, codes::CAUSE) => self.trunk().release_cause = read_cause(value),
            (CPG, codes::EVENT) => {
                self.trunk().progress = first.and_then(|octet| Progress::defined(octet & EVENT_VALUE));
            }
            (GRS, codes::RANGE) => self.act = CircuitAct::Reset { further: first.unwrap_or(0) },
            _ => {}
        }
    }

    fn note(&mut self, parameter: Parameter, element: Element, is_read: bool) {
        self.component.found.push(Found { parameter: Some(parameter), element, is_read });
        self.component.present.insert(parameter);
    }

    fn trunk(&mut self) -> &mut TrunkValues {
        &mut self.component.parameters.core.get_or_insert_default().trunk
    }

    fn geodetic_location(&mut self, span: Range<usize>) {
        let reading = position::decode(&self.bytes[span.clone()], span.start, &mut ());
        self.iam.has_geodetic_location = true;
        self.component.parameters.position = reading.position;
        if let Some(defect) = reading.defect {
            self.defects.push(Defect { kind: DefectKind::Position(defect), span });
        }
    }

    fn finish_iam(&mut self, variant: Variant, options: DecodeOptions) {
        let values = &mut self.component.parameters;
        let core = values.core.get_or_insert_default();
        core.dialed_digits = self.iam.called;
        core.billing_digits = self.iam.charge;
        core.trunk.calling_number = self.iam.calling;
        core.trunk.category = self.iam.category;
        core.trunk.oli = self.iam.oli;
        if self.iam.is_emergency(variant) {
            // In a broken message, the part that was not read may show the ESRD to be the caller's number.
            let is_malformed = self.defects.iter().any(|defect| defect.kind.is_structural());
            self.iam.assign_keys(options.marks_privacy && !is_malformed, values);
        }
    }
}

#[inline]
fn party_number(value: &[u8]) -> Option<Digits> {
    PackedDigits::of_party(value)?.digits()
}
