//! What the lower layers may know and ask of the layout. Where the panes lie is the app's business.

/// A pane's name, as `settings.ron` writes it. It must be a Rust identifier, and must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PaneId(pub &'static str);

/// The panes that something outside themselves asks to see. Any other keeps its name in its own folder.
impl PaneId {
    pub const EDITOR: Self = Self("Editor");
    pub const VIEWER: Self = Self("Viewer");
    pub const INSPECTOR: Self = Self("Inspector");
    pub const PROBLEMS: Self = Self("Problems");
    pub const TIMELINE: Self = Self("Timeline");
    pub const GUIDE: Self = Self("Guide");
    pub const EXPERIMENTS: Self = Self("Experiments");
    pub const COMPARISON: Self = Self("Comparison");
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Screen {
    Gallery,
    Workbench,
}

/// What the guide has for the open model, which decides where its pane is given room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guidance {
    Nothing,
    /// Left out while presenting, where the cells matter more than text.
    Page,
    Lesson,
}

/// The app keeps this up to date.
pub struct Status {
    pub screen: Screen,
    pub is_presenting: bool,
    /// The pane that was last clicked.
    pub focused: PaneId,
    /// The panes that are in front of their tabs.
    pub in_front: Vec<PaneId>,
}

impl Default for Status {
    fn default() -> Self {
        Self { screen: Screen::Workbench, is_presenting: false, focused: PaneId::VIEWER, in_front: vec![] }
    }
}

impl Status {
    /// Whether `pane` is on screen.
    pub fn shows(&self, pane: PaneId) -> bool {
        self.screen == Screen::Workbench && self.in_front.contains(&pane)
    }
}

#[derive(Clone)]
pub enum Command {
    /// Brings a pane to the front of its tabs, and leaves the keyboard where it is.
    Reveal(PaneId),
    /// Reveals a pane only if it lies behind the second, which has had its turn.
    RevealBehind(PaneId, PaneId),
    /// Reveals a pane and gives it the keyboard.
    Focus(PaneId),
    /// The pane was clicked. It becomes the pane in use, and egui's focus stays where the click put it.
    Use(PaneId),
    /// Gives the keyboard back to the run.
    Leave(PaneId),
    /// Says what the guide has for a model that was just opened.
    OfferGuide(Guidance),
    /// Until it is revealed, or another model is opened.
    CloseGuide,
    Show(Screen),
    /// Large type and fewer panes.
    Present(bool),
    /// Gives one pane the whole window, or brings the others back.
    Enlarge(Option<PaneId>),
    Reset,
}
