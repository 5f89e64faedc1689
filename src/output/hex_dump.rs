//! A message's bytes, in hex and as text.

use std::ops::Range;

const OFFSET_COLUMNS: usize = "0000  ".len();
const BYTE_COLUMNS: usize = "00 ".len();
const GAP_COLUMNS: usize = 2;

#[derive(Clone, Copy)]
pub struct HexDump {
    pub bytes_in_row: usize,
}

/// The columns of one row in which some bytes stand.
pub struct DumpedBytes {
    pub hex: Range<usize>,
    pub text: Range<usize>,
}

impl HexDump {
    /// As in Wireshark.
    pub const USUAL: Self = Self { bytes_in_row: 16 };

    pub fn text(self, bytes: &[u8]) -> String {
        let rows = bytes.chunks(self.bytes_in_row).enumerate().map(|(row, bytes)| {
            let hex: String = bytes.iter().map(|byte| format!("{byte:02x} ")).collect();
            let text: String = bytes
                .iter()
                .map(|byte| if matches!(byte, b' '..=b'~') { char::from(*byte) } else { '.' })
                .collect();
            let width = BYTE_COLUMNS * self.bytes_in_row + GAP_COLUMNS;
            format!("{:04x}  {hex:width$}{text}\n", row * self.bytes_in_row)
        });
        rows.collect()
    }

    pub fn width(self) -> usize {
        self.text_column() + self.bytes_in_row
    }

    fn text_column(self) -> usize {
        OFFSET_COLUMNS + BYTE_COLUMNS * self.bytes_in_row + GAP_COLUMNS
    }

    /// None if the row has none of the span.
    pub fn columns_of(self, span: &Range<usize>, row: usize) -> Option<DumpedBytes> {
        let row_start = row * self.bytes_in_row;
        let start = span.start.saturating_sub(row_start);
        let end = span.end.saturating_sub(row_start).min(self.bytes_in_row);
        (start < end).then(|| DumpedBytes {
            hex: OFFSET_COLUMNS + BYTE_COLUMNS * start..OFFSET_COLUMNS + BYTE_COLUMNS * end - 1,
            text: self.text_column() + start..self.text_column() + end,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_columns_of_a_span_hold_its_bytes_in_each_row() {
        let dump = HexDump { bytes_in_row: 4 };
        let text = dump.text(b"ABCDEFGHI");
        let parts = text.lines().enumerate().map(|(row, line)| {
            dump.columns_of(&(2..5), row).map(|columns| [&line[columns.hex], &line[columns.text]])
        });
        assert_eq!(parts.collect::<Vec<_>>(), [Some(["43 44", "CD"]), Some(["45", "E"]), None]);
        assert_eq!(text.lines().next().unwrap().len(), dump.width());
    }
}
