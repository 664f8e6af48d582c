//! The values on view: one choice of space, of port or variable, and of tuple item, which all the panes share.

use super::settings::Settings;
use crate::model::Channel;
use crate::model::Model;
use crate::studio::workspace::Workspace;
use crate::syntax::same_name;
use crate::value::Value;

/// Each channel with the name that the settings know it by.
pub fn channels(ports: &[String], variables: &[String]) -> Vec<(Channel, String)> {
    let port = |(at, name): (usize, &String)| {
        (Channel::Port(at), if name.is_empty() { String::new() } else { format!("~{name}") })
    };
    let variable = |(at, name)| (Channel::Variable(at), format!("${name}"));
    ports.iter().enumerate().map(port).chain(variables.iter().enumerate().map(variable)).collect()
}

impl Settings {
    /// The user's choice, if it is among these.
    pub fn chosen_channel(&self, ports: &[String], variables: &[String]) -> Option<Channel> {
        let chosen = self.channel.as_ref()?;
        let (channel, _) =
            channels(ports, variables).into_iter().find(|(_, name)| same_name(name, chosen))?;
        Some(channel)
    }

    pub fn choose_channel(&mut self, name: &str) {
        self.channel = Some(name.into());
        self.voxels.hidden = None;
    }

    /// A pane may still show the last model for a moment, and name something that this one lacks.
    pub fn choose(&mut self, model: &Model, space: usize, channel: Channel) {
        let Some(space) = model.spaces.get(space) else { return };
        let known = channels(&space.ports, &space.variables);
        if let Some((_, name)) = known.iter().find(|(other, _)| *other == channel) {
            self.space = Some(space.name.clone());
            self.choose_channel(name);
        }
    }
}

/// What the user chose if this space of the running model has it, and else the port that changes most.
pub fn channel_on_view(workspace: &Workspace, space: usize) -> Channel {
    let shown = workspace.run.snapshot().map(|snapshot| &snapshot.model().spaces[space]);
    let chosen =
        shown.and_then(|shown| workspace.view.settings.chosen_channel(&shown.ports, &shown.variables));
    chosen.unwrap_or_else(|| Channel::Port(workspace.run.busiest_port(space)))
}

/// For a pane that cannot show a variable.
pub fn port_on_view(workspace: &Workspace, space: usize) -> usize {
    match channel_on_view(workspace, space) {
        Channel::Port(port) => port,
        Channel::Variable(_) => workspace.run.busiest_port(space),
    }
}

/// Which item of `value` gives its colour.
pub fn item_on_view(workspace: &Workspace, value: &Value) -> usize {
    workspace.view.settings.item.min(value.items().len() - 1)
}
