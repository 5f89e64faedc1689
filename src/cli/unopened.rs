//! The report of a gate that could not open its input. Without one, a CI server shows the last run's.

use std::path::PathBuf;

use super::args::{Output, Reading};
use super::exit::{Error, say};
use crate::base::notices::Notices;
use crate::capture::{Damage, Inputs, is_stream, shown_path};
use crate::output::destination::Destination;
use crate::redact::masked_file_name;

/// Writes what `render` makes of the inputs that cannot be opened, if there are any.
pub fn report(reading: &Reading, output: &Output, refusal: &Error, render: fn(&[Damage]) -> String) {
    let redacts = reading.judging.redact || reading.judging.redact_key.is_some();
    let shown_name = if redacts { masked_file_name } else { str::to_owned };
    let mut paths = reading.paths();
    // A pipe cannot be tried again, so all that is known of it is in the refusal.
    let (pipes, files): (Vec<PathBuf>, Vec<PathBuf>) =
        paths.iter().cloned().partition(|path| is_stream(path));
    let inputs = Inputs::find(&files, shown_name, &Notices::default());
    let refused_pipe = pipes.iter().find_map(|pipe| {
        let name = shown_name(&shown_path(pipe));
        let why = refusal.to_string().strip_prefix(&format!("{name}: "))?.into();
        Some(Damage { name, why, place: None })
    });
    if inputs.errors.is_empty() && refused_pipe.is_none() {
        return;
    }
    let unopened: Vec<_> = inputs.damage().into_iter().chain(refused_pipe).collect();
    paths.extend(inputs.files.into_iter().map(|input| input.path));
    let written = Destination::open(output.path.as_deref(), &paths)
        .and_then(|out| out.finish_with(render(&unopened).as_bytes()));
    if let Err(error) = written.map_err(Error::from)
        && !error.is_closed_pipe()
    {
        say(&format!("error: {error}"));
    }
}
