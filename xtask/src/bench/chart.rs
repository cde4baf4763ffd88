//! The table's ratios as a bar chart in SVG.

use super::report::Summary;
use super::rows::Goal;

const WIDTH: f64 = 760.0;
const BARS_LEFT: f64 = 280.0;
const LONGEST_BAR: f64 = 420.0;
const TOP: f64 = 64.0;
const ROW_HEIGHT: f64 = 24.0;

pub(super) fn draw(rows: &[(Goal, Summary)]) -> String {
    let ratios = rows.iter().map(|(goal, summary)| summary.times_go.median.max(goal.times_go));
    let scale = LONGEST_BAR / ratios.fold(1.0, f64::max);
    let bottom = TOP + ROW_HEIGHT * rows.len() as f64;
    let (height, go) = (bottom + 28.0, BARS_LEFT + scale);
    let bars = rows.iter().zip(0..).map(|((goal, summary), index)| {
        bar(goal, summary.times_go.median, TOP + ROW_HEIGHT * f64::from(index), scale)
    });
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13" fill="#1f2328">
<rect width="100%" height="100%" fill="#fff"/>
<text x="16" y="26" font-size="16" font-weight="bold">How many times as fast as Go</text>
<text x="16" y="46" fill="#59636e">Longer is better. A black tick marks each target.</text>
{bars}<path d="M{go:.1} {TOP}V{bottom}" stroke="#59636e" stroke-dasharray="3 3"/>
<text x="{go:.1}" y="{legend}" text-anchor="middle" fill="#59636e">Go</text>
</svg>
"##,
        bars = bars.collect::<String>(),
        legend = bottom + 16.0,
    )
}

fn bar(goal: &Goal, ratio: f64, top: f64, scale: f64) -> String {
    let (length, tick) = (ratio * scale, BARS_LEFT + goal.times_go * scale);
    let colour = if ratio >= goal.times_go { "#5b9bd5" } else { "#e8a24a" };
    format!(
        r##"<text x="{label_end}" y="{baseline}" text-anchor="end">{label}</text>
<rect x="{BARS_LEFT}" y="{bar_top}" width="{length:.1}" height="16" fill="{colour}"/>
<path d="M{tick:.1} {top}v20" stroke="#1f2328" stroke-width="2"/>
<text x="{value_start:.1}" y="{baseline}">{ratio:.1}×</text>
"##,
        label = goal.label,
        label_end = BARS_LEFT - 8.0,
        baseline = top + 15.0,
        bar_top = top + 2.0,
        value_start = tick.max(BARS_LEFT + length) + 6.0,
    )
}
