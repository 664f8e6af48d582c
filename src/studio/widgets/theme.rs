//! Colours, spacing and type, in light and dark.

use egui::{
    Color32, Context, CornerRadius, FontFamily, FontId, Margin, Shadow, Stroke, Style, TextStyle, Theme, Ui,
    vec2,
};

use crate::source::Severity;

/// Hues follow Okabe and Ito's set, which stays distinct under the common kinds of colour blindness.
pub struct Colours {
    /// Behind and between the panes.
    pub backdrop: Color32,
    pub pane: Color32,
    /// Behind text that can be edited, and behind drawings.
    pub canvas: Color32,
    /// Cards and controls that stand out from a pane.
    pub raised: Color32,
    pub border: Color32,
    pub text: Color32,
    pub weak: Color32,
    pub accent: Color32,
    pub selection: Color32,
    pub error: Color32,
    pub warning: Color32,
    pub good: Color32,
    /// For lines and bars that must be told apart: blue, orange, green, purple, vermilion, teal.
    pub series: [Color32; 6],
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

static LIGHT: Colours = Colours {
    backdrop: rgb(0xE3E7ED),
    pane: rgb(0xF9FAFC),
    canvas: rgb(0xFFFFFF),
    raised: rgb(0xEBEEF3),
    border: rgb(0xCBD2DC),
    text: rgb(0x161B24),
    weak: rgb(0x566072),
    accent: rgb(0x0A66C2),
    selection: rgb(0xC9E0FA),
    error: rgb(0xC2350A),
    warning: rgb(0x946200),
    good: rgb(0x007A5A),
    series: [rgb(0x0868B0), rgb(0xB86E00), rgb(0x007F5D), rgb(0x9C3F94), rgb(0xC84A00), rgb(0x1A8CA8)],
};

static DARK: Colours = Colours {
    backdrop: rgb(0x111419),
    pane: rgb(0x1D2129),
    canvas: rgb(0x171A21),
    raised: rgb(0x2B313C),
    border: rgb(0x39414F),
    text: rgb(0xE2E6EE),
    weak: rgb(0x98A2B3),
    accent: rgb(0x62B4F5),
    selection: rgb(0x25476B),
    error: rgb(0xFF8062),
    warning: rgb(0xF2C14E),
    good: rgb(0x45CFA0),
    series: [rgb(0x62B4F5), rgb(0xF0AE3C), rgb(0x45CFA0), rgb(0xDD9BD0), rgb(0xFF8A50), rgb(0x7ADCE8)],
};

/// For figures.
pub static ON_PAPER: &Colours = &LIGHT;

impl Colours {
    pub fn severity(&self, severity: Severity) -> Color32 {
        match severity {
            Severity::Error => self.error,
            Severity::Warning => self.warning,
            Severity::Note => self.accent,
        }
    }
}

pub fn colours(ui: &Ui) -> &'static Colours {
    if ui.visuals().dark_mode { &DARK } else { &LIGHT }
}

pub fn install(ctx: &Context) {
    // The monospaced font has the arrows and mathematical signs that the other lacks.
    let mut fonts = egui::FontDefinitions::default();
    let monospace = fonts.families[&FontFamily::Monospace][0].clone();
    fonts.families.entry(FontFamily::Proportional).or_default().insert(1, monospace);
    ctx.set_fonts(fonts);
    ctx.style_mut_of(Theme::Light, |style| dress(style, &LIGHT));
    ctx.style_mut_of(Theme::Dark, |style| dress(style, &DARK));
}

fn dress(style: &mut Style, colours: &Colours) {
    style.text_styles = [
        (TextStyle::Small, FontId::proportional(11.0)),
        (TextStyle::Body, FontId::proportional(13.5)),
        (TextStyle::Button, FontId::proportional(13.5)),
        (TextStyle::Heading, FontId::proportional(18.0)),
        (TextStyle::Monospace, FontId::monospace(12.5)),
    ]
    .into();
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.35;

    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(6.0, 4.0);
    spacing.button_padding = vec2(7.0, 3.0);
    spacing.interact_size.y = 22.0;
    spacing.window_margin = Margin::same(12);
    spacing.slider_rail_height = 4.0;
    spacing.tooltip_width = 420.0;

    let visuals = &mut style.visuals;
    let border = Stroke::new(1.0, colours.border);
    // The thin strokes of the typeface would be lost on a projector, so partly covered pixels are made stronger.
    visuals.text_options.color_transfer_function =
        egui::epaint::FontColorTransferFunction::TwoCoverageMinusCoverageSq;
    visuals.panel_fill = colours.pane;
    visuals.window_fill = colours.pane;
    visuals.window_stroke = border;
    visuals.extreme_bg_color = colours.canvas;
    visuals.faint_bg_color = colours.raised.gamma_multiply(0.45);
    visuals.code_bg_color = colours.raised;
    visuals.weak_text_color = Some(colours.weak);
    visuals.hyperlink_color = colours.accent;
    visuals.warn_fg_color = colours.warning;
    visuals.error_fg_color = colours.error;
    visuals.selection.bg_fill = colours.selection;
    visuals.selection.stroke = Stroke::new(1.0, colours.accent.lerp_to_gamma(colours.text, 0.35));
    visuals.text_cursor.stroke = Stroke::new(2.0, colours.accent);
    // A blinking caret would repaint the window for ever.
    visuals.text_cursor.blink = false;
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Circle;
    visuals.window_corner_radius = CornerRadius::same(8);
    visuals.menu_corner_radius = CornerRadius::same(6);
    let shade = Color32::from_black_alpha(if visuals.dark_mode { 110 } else { 36 });
    visuals.window_shadow = Shadow { offset: [0, 6], blur: 22, spread: 0, color: shade };
    visuals.popup_shadow = Shadow { offset: [0, 3], blur: 12, spread: 0, color: shade };

    let strong = if visuals.dark_mode { Color32::WHITE } else { Color32::BLACK };
    let hovered = colours.raised.lerp_to_gamma(colours.accent, 0.16);
    let widgets = &mut visuals.widgets;
    for (widget, fill, outline, text) in [
        (&mut widgets.noninteractive, colours.pane, border, colours.text),
        (
            &mut widgets.inactive,
            colours.raised,
            Stroke::new(1.0, colours.border.gamma_multiply(0.7)),
            colours.text,
        ),
        (&mut widgets.hovered, hovered, Stroke::new(1.0, colours.accent.gamma_multiply(0.6)), strong),
        (&mut widgets.active, colours.selection, Stroke::new(1.0, colours.accent), strong),
        (&mut widgets.open, colours.raised, border, colours.text),
    ] {
        widget.bg_fill = fill;
        widget.weak_bg_fill = fill;
        widget.bg_stroke = outline;
        widget.fg_stroke.color = text;
        widget.corner_radius = CornerRadius::same(5);
        widget.expansion = 0.0;
    }
    // The rails of sliders and the boxes of ticks need more contrast than a button's face.
    widgets.inactive.bg_fill = colours.raised.lerp_to_gamma(colours.border, 0.6);
}
