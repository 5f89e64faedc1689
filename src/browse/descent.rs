//! Where Enter leads from each screen.

use super::contents::{Contents, Row};
use super::ladder_screen::LadderScreen;
use super::list_screen::ListScreen;
use super::message_screen::MessageScreen;
use super::screen::Screen;
use super::tables::{ListKind, Record};
use crate::base::text::{Count, plural};
use crate::incidents::Incident;
use crate::output::incident_view;

/// The error says why it leads nowhere.
pub fn descend(screen: &Screen, contents: &Contents) -> Result<Screen, &'static str> {
    if let Screen::Ladder(ladder) = screen {
        let message = ladder.chosen_message(contents).ok_or("This line has no message.")?;
        return Ok(Screen::Message(MessageScreen::new(message, contents)));
    }
    let Row { kind, index } = screen.chosen().ok_or("There is nothing to open.")?;
    match kind {
        ListKind::Incidents => Ok(Screen::List(of_incident(index, contents))),
        ListKind::Calls => Ok(Screen::Ladder(Box::new(LadderScreen::new(index, contents)))),
        ListKind::Transactions => Ok(of_transaction(index, contents)),
        ListKind::Messages => Ok(Screen::Message(MessageScreen::new(index, contents))),
        ListKind::Findings => {
            let message =
                contents.archive.message_of_finding(index).ok_or("This finding is about no one message.")?;
            let mut screen = MessageScreen::new(message, contents);
            screen.choose(&contents.archive.findings[index]);
            Ok(Screen::Message(screen))
        }
    }
}

fn of_incident(index: usize, contents: &Contents) -> ListScreen {
    let incident = Incident::shown(contents, index);
    let heading = incident_view::heading(&incident, contents.context());
    let (calls, touched) = (contents.calls_of_incident(index), incident.calls().len());
    if touched == 0 {
        let subject = format!(
            "{heading}. It touched no call. These are the heartbeats; `e2shark links` has the closes."
        );
        return ListScreen::of_some(
            ListKind::Transactions,
            subject,
            contents.transactions_around_incident(index),
        );
    }
    let subject = if calls.len() < touched {
        format!(
            "{heading}. The selection has {} of its {}.",
            Count(calls.len() as u64),
            plural(touched, "call")
        )
    } else {
        heading
    };
    ListScreen::of_some(ListKind::Calls, subject, calls)
}

/// Its place in its call's ladder, or else its own messages.
fn of_transaction(index: usize, contents: &Contents) -> Screen {
    let archive = &contents.archive;
    let transaction = &archive.transactions[index];
    let call = transaction.call.and_then(|number| archive.call_numbered(number));
    if let Some(call) = call.filter(|call| archive.transactions_of_call(*call).any(|drawn| drawn == index)) {
        let mut ladder = LadderScreen::new(call, contents);
        ladder.choose(transaction, contents);
        return Screen::Ladder(Box::new(ladder));
    }
    let messages = transaction.messages().flat_map(|number| archive.messages_numbered(number));
    let subject = "The messages of one transaction".into();
    Screen::List(ListScreen::of_some(ListKind::Messages, subject, messages.collect()))
}
