//! Reads the SVG of `stepconform diagram`, and checks its geometry without the code that drew it.

use std::collections::BTreeMap;

use quick_xml::events::{BytesStart, Event};

type Point = (i32, i32);

/// The left, top, right and bottom edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area([i32; 4]);

#[derive(Debug, Default)]
pub struct Picture {
    pub title: String,
    pub description: String,
    pub width: i32,
    pub height: i32,
    pub boxes: Vec<DrawnBox>,
    /// Each text outside the boxes, with the area of each of its lines.
    pub texts: Vec<(String, Vec<Area>)>,
    /// The points of each line, and whether it is `thick`, `dashed` or `normal`.
    lines: Vec<(Vec<Point>, &'static str)>,
    circles: Vec<Point>,
}

#[derive(Debug, Default)]
pub struct DrawnBox {
    pub name: String,
    /// The text below the name.
    pub footer: String,
    pub fill: String,
    /// Such as `dashed, double left`.
    pub outline: String,
    area: Option<Area>,
    text_areas: Vec<Area>,
}

impl Picture {
    /// Panics unless the text is well-formed XML.
    pub fn read(svg: &str) -> Self {
        let (mut picture, mut reader) = (Self::default(), quick_xml::Reader::from_str(svg));
        let mut open = Vec::<(String, BTreeMap<String, String>, String)>::new();
        let (mut current, mut areas) = (None::<DrawnBox>, Vec::new());
        loop {
            let event = reader.read_event().unwrap();
            let text = match &event {
                Event::Text(text) => text.decode().unwrap().into_owned(),
                Event::GeneralRef(name) => {
                    quick_xml::escape::resolve_predefined_entity(&name.decode().unwrap()).unwrap().to_owned()
                }
                Event::Eof => break,
                _ => String::new(),
            };
            open.iter_mut().for_each(|(_, _, content)| *content += &text);
            if let Event::Start(tag) | Event::Empty(tag) = &event {
                let (name, attributes) = name_and_attributes(tag);
                if attributes.contains_key("text-anchor") {
                    current = Some(DrawnBox::default());
                }
                open.push((name, attributes, String::new()));
            }
            if !matches!(event, Event::End(_) | Event::Empty(_)) {
                continue;
            }
            let (name, attributes, content) = open.pop().unwrap();
            if matches!(&*name, "text" | "tspan") && attributes.contains_key("x") {
                // DejaVu Sans Mono, the widest of the fonts, has letters of 0.602 em that rise 0.76 and fall 0.24 em.
                let width = (content.trim_end().chars().count() as f64 * 12.0 * 0.602).ceil() as i32;
                let (x, y) = (number(&attributes, "x"), number(&attributes, "y"));
                let left = if current.is_some() { x - width / 2 } else { x };
                areas.push(Area([left, y - 9, left + width, y + 3]));
            }
            match (&*name, &mut current) {
                ("g", _) if attributes.contains_key("text-anchor") => picture.boxes.extend(current.take()),
                (_, Some(drawn)) => drawn.add(&name, &attributes, content, &mut areas),
                _ => picture.add(&name, &attributes, content, &mut areas),
            }
        }
        assert!(open.is_empty() && picture.width > 0, "not a whole SVG");
        picture
    }

    fn add(&mut self, element: &str, attributes: &BTreeMap<String, String>, content: String, areas: &mut Vec<Area>) {
        match element {
            "svg" => (self.width, self.height) = (number(attributes, "width"), number(attributes, "height")),
            "title" => self.title = content,
            "desc" => self.description = content,
            "text" => self.texts.push((content, std::mem::take(areas))),
            "circle" => self.circles.push((number(attributes, "cx"), number(attributes, "cy"))),
            "polyline" => {
                let numbers = Vec::from_iter(attributes["points"].split([' ', ',']).map(|it| it.parse().unwrap()));
                let style = match (attributes.get("stroke-width"), attributes.get("stroke-dasharray")) {
                    (Some(_), _) => "thick",
                    (_, Some(_)) => "dashed",
                    _ => "normal",
                };
                self.lines.push((numbers.chunks(2).map(|it| (it[0], it[1])).collect(), style));
            }
            _ => {}
        }
    }

    #[track_caller]
    pub fn box_named(&self, name: &str) -> &DrawnBox {
        self.boxes.iter().find(|it| it.name == name).unwrap_or_else(|| panic!("no box {name}: {}", self.description))
    }

    /// Follows every line from box to box, and gives it as `from -style labels-o to`, where `to` has the circle.
    pub fn relationships(&self) -> Vec<String> {
        let mut found = Vec::new();
        for left in &self.boxes {
            let starts = self.lines.iter().filter(|(points, _)| left.touches(points[0], 2));
            let mut pending = Vec::from_iter(starts.map(|(points, style)| (points[0], points, style, Vec::new())));
            while let Some((start, points, style, mut labels)) = pending.pop() {
                let end = points[points.len() - 1];
                if let Some(right) = self.boxes.iter().find(|it| it.touches(end, 0)) {
                    let has_circle = |x: i32, y: i32| self.circles.contains(&(x, y));
                    assert_ne!(has_circle(start.0 + 4, start.1), has_circle(end.0 - 4, end.1), "{}", left.name);
                    let (from, to) = if has_circle(end.0 - 4, end.1) { (left, right) } else { (right, left) };
                    let labels: String = labels.iter().map(|label| format!(" {label}")).collect();
                    found.push(format!("{} -{style}{labels}-o {}", from.name, to.name));
                    continue;
                }
                let is_beside = |Area([left, top, _, bottom]): &Area| {
                    *left == end.0 && ((end.1 - 4..=end.1).contains(bottom) || (end.1..=end.1 + 4).contains(top))
                };
                labels.extend(self.texts.iter().filter(|it| it.1.iter().any(is_beside)).map(|it| it.0.clone()));
                let onward = Vec::from_iter(self.lines.iter().filter(|(points, _)| points[0] == end));
                assert!(!onward.is_empty(), "a line from {} ends at {end:?}, at no box", left.name);
                pending.extend(onward.into_iter().map(|(points, style)| (start, points, style, labels.clone())));
            }
        }
        found.sort();
        found
    }

    /// What would make the picture hard to read. Lines may cross one another, but nothing else may meet.
    pub fn faults(&self) -> Vec<String> {
        let mut faults = Vec::new();
        let mut solids = Vec::from_iter(self.boxes.iter().map(|it| (&it.name, it.area.unwrap())));
        solids.extend(self.texts.iter().flat_map(|(text, areas)| areas.iter().map(move |area| (text, *area))));
        let mut segments = Vec::new();
        for (points, _) in &self.lines {
            segments.extend(points.windows(2).map(|ends| (points[0], ends[0], ends[1])));
        }
        let area_of = |a: Point, b: Point| Area([a.0.min(b.0), a.1.min(b.1), a.0.max(b.0), a.1.max(b.1)]);
        for (at, (name, area)) in solids.iter().enumerate() {
            if !Area([0, 0, self.width, self.height]).holds(*area) {
                faults.push(format!("{name} is outside the picture"));
            }
            let overlapped = solids[..at].iter().filter(|(_, other)| area.meets(*other));
            faults.extend(overlapped.map(|(other, _)| format!("{name} overlaps {other}")));
            if segments.iter().any(|&(_, a, b)| area.meets(area_of(a, b))) {
                faults.push(format!("a line crosses {name}"));
            }
        }
        let overfull = self.boxes.iter().filter(|it| !it.text_areas.iter().all(|text| it.area.unwrap().holds(*text)));
        faults.extend(overfull.map(|it| format!("{} does not fit its box", it.name)));
        for (at, &(origin, a, b)) in segments.iter().enumerate() {
            // The branches of a tree start at one point and share their trunk.
            let mut others = segments[..at].iter().filter(|(other, ..)| *other != origin);
            if a.0 != b.0 && a.1 != b.1 {
                faults.push(format!("the line from {a:?} is slanted"));
            } else if others.any(|&(_, c, d)| area_of(a, b).runs_along(area_of(c, d))) {
                faults.push(format!("two lines share the stretch from {a:?} to {b:?}"));
            }
        }
        faults
    }
}

impl DrawnBox {
    fn add(&mut self, element: &str, attributes: &BTreeMap<String, String>, content: String, areas: &mut Vec<Area>) {
        let value = |name| number(attributes, name);
        match (element, self.area) {
            ("text", _) => {
                *(if self.name.is_empty() { &mut self.name } else { &mut self.footer }) =
                    content.replace('\u{a0}', " ");
                self.text_areas.append(areas);
            }
            ("g", _) => self.fill = attributes["fill"].clone(),
            ("rect", None) => {
                self.area =
                    Some(Area([value("x"), value("y"), value("x") + value("width"), value("y") + value("height")]));
                let is_dashed = attributes.contains_key("stroke-dasharray");
                self.outline = if attributes.contains_key("rx") {
                    "rounded"
                } else if is_dashed {
                    "dashed"
                } else {
                    "solid"
                }
                .into();
            }
            ("rect", Some(_)) => self.outline += ", rounded inside",
            ("ellipse", _) => {
                let [x, y, across, down] = ["cx", "cy", "rx", "ry"].map(value);
                (self.area, self.outline) =
                    (Some(Area([x - across, y - down, x + across, y + down])), "ellipse".into());
            }
            ("path", Some(Area([left, _, right, _]))) => {
                let x: i32 = attributes["d"][1..].split(' ').next().unwrap().parse().unwrap();
                self.outline += match (attributes["d"].contains('h'), x < left.midpoint(right)) {
                    (true, _) => ", divided",
                    (false, true) => ", double left",
                    (false, false) => ", double right",
                };
            }
            _ => {}
        }
    }

    /// Whether a point is on the left (0) or the right (2) edge.
    fn touches(&self, (x, y): Point, edge: usize) -> bool {
        self.area.is_some_and(|Area(edges)| edges[edge] == x && edges[1] < y && y < edges[3])
    }
}

impl Area {
    fn meets(self, Area(other): Area) -> bool {
        self.0[0] < other[2] && other[0] < self.0[2] && self.0[1] < other[3] && other[1] < self.0[3]
    }

    fn holds(self, Area(inner): Area) -> bool {
        self.0[0] <= inner[0] && self.0[1] <= inner[1] && inner[2] <= self.0[2] && inner[3] <= self.0[3]
    }

    /// Whether two level or two upright segments overlap, or are so near that they look like one.
    fn runs_along(self, Area(other): Area) -> bool {
        [(0, 1), (1, 0)].into_iter().any(|(along, across): (usize, usize)| {
            let shared = self.0[along + 2].min(other[along + 2]) - self.0[along].max(other[along]);
            shared > 0 && (self.0[across] - other[across]).abs() < 3
        })
    }
}

fn name_and_attributes(tag: &BytesStart) -> (String, BTreeMap<String, String>) {
    let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
    let attributes = tag.attributes().map(Result::unwrap).map(|it| (text(it.key.as_ref()), text(&it.value)));
    (text(tag.name().as_ref()), attributes.collect())
}

fn number(attributes: &BTreeMap<String, String>, name: &str) -> i32 {
    attributes[name].parse().unwrap()
}
