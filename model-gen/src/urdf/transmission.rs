//! A `<transmission>`, of which nothing is used. A rotor's inertia in one gets a warning.

use crate::xml::{Element, Reader};

impl Reader<'_> {
    pub fn transmission(&mut self, transmission: &Element) {
        let find = |tags: [&str; 2]| transmission.find(&|element| tags.contains(&element.tag));
        let Some(element) = find(["motorInertia", "drake:rotor_inertia"]) else { return };
        let inertia = self.value(element);
        if inertia == Some(0.0) {
            return;
        }
        let ratio = find(["drake:gear_ratio"; 2]).or(find(["mechanicalReduction"; 2]));
        let ratio = ratio.map_or(Some(1.0), |ratio| self.value(ratio));
        let joint = transmission.all("joint").next().and_then(|joint| joint.attribute("name"));
        let joint = joint.map_or("NAME", |name| &name.value);
        let reflected = match inertia.zip(ratio) {
            Some((inertia, ratio)) => {
                let product = format!("{:.8e}", inertia * ratio * ratio);
                format!("{:?}", product.parse::<f64>().unwrap_or_default())
            }
            None => "…".into(),
        };
        let message = format!("joint `{joint}`: the transmission's rotor inertia is not used");
        let help = format!(
            "to use it, write `joints.{joint:?}.rotor_inertia = {reflected}` in the model TOML: \
             the rotor's inertia times the square of the gear ratio"
        );
        self.warnings.add(|| self.source.warning(element.span.clone(), message).help(help));
    }

    /// The number in an element's `value`, or else in its text.
    fn value(&self, element: &Element) -> Option<f64> {
        let inside = self.source.main().text()[element.span.end..].split('<').next();
        let text = element.attribute("value").map(|value| &*value.value).or(inside)?;
        text.trim().parse().ok().filter(|number: &f64| number.is_finite())
    }
}
