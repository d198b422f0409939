//! Writes a [`ProductDesign`] as the file that a CAD system would export for it.

mod block;
mod decoration;
mod output;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::design::{ApplicationProtocol, FrameDesign, PartDesign, PlacementForm, ProductDesign, UsageDesign};
use super::{Transform, geometry};
use crate::part21::draft::StringText;
use decoration::{write_external_reference, write_property, write_styled_item, write_surface_style};
use output::{DataSection, NameList, RecordName, record};

struct ProductWriter<'d> {
    output: DataSection,
    application: RecordName,
    /// The contexts of every product and of every definition.
    contexts: [RecordName; 2],
    parts: Vec<WrittenPart<'d>>,
    part_positions: FxHashMap<&'d str, usize>,
    /// By key, each usage's record with the positions of its assembly and its component.
    usages: FxHashMap<&'d str, (RecordName, [usize; 2])>,
    /// By their two usages, the higher usages so far. The upper one may be a higher usage itself.
    higher_usages: FxHashMap<(u64, u64), RecordName>,
    usage_count: usize,
}

/// A part whose representation is written last, when its components have added their frames to it.
struct WrittenPart<'d> {
    design: &'d PartDesign,
    product: RecordName,
    version: RecordName,
    definition: RecordName,
    representation: RecordName,
    /// With its length unit in millimetres.
    context: (RecordName, f64),
    /// The first is the frame at its origin.
    frames: Vec<RecordName>,
    /// Each solid with the styled item that colours it.
    solids: Vec<(RecordName, Option<RecordName>)>,
    styled_items: Vec<RecordName>,
    has_components: bool,
}

/// The whole file. The error says what is wrong with the design.
pub fn write(design: &ProductDesign, protocol: ApplicationProtocol) -> Result<String, String> {
    // The design's own records keep their numbers, so the others start at the next hundred.
    let mut writer = ProductWriter::new(protocol, (design.records.lines().count() as u64 / 100 + 1) * 100);
    design.parts.iter().try_for_each(|part| writer.write_part(part))?;
    design.usages.iter().try_for_each(|usage| writer.write_usage(usage))?;
    writer.write_shapes();
    let records = writer.resolve_names(design.records.trim())?;
    let identifier = match protocol {
        ApplicationProtocol::Ap203 => "403 2 1 2",
        ApplicationProtocol::Ap214 => "214 3 1 1",
        ApplicationProtocol::Ap242 => "442 1 1 4",
    };
    Ok(format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('an assembly'),'2;1');\n\
         FILE_NAME('product.stp','2026-01-01T00:00:00',(''),(''),'stepconform','stepconform','');\n\
         FILE_SCHEMA(('{} {{ 1 0 10303 {identifier} }}'));\nENDSEC;\nDATA;\n{}{records}ENDSEC;\nEND-ISO-10303-21;\n",
        protocol.schema_name().to_uppercase(),
        writer.output.text
    ))
}

impl<'d> ProductWriter<'d> {
    fn new(protocol: ApplicationProtocol, first_name: u64) -> Self {
        let (application, schema, year) = match protocol {
            ApplicationProtocol::Ap203 => (
                "configuration controlled 3D design of mechanical parts and assemblies",
                protocol.schema_name().trim_end_matches("_mim_lf"),
                2011,
            ),
            ApplicationProtocol::Ap214 => {
                ("core data for automotive mechanical design processes", protocol.schema_name(), 2010)
            }
            ApplicationProtocol::Ap242 => {
                ("managed model based 3d engineering", "ap242_managed_model_based_3d_engineering", 2014)
            }
        };
        let mut output = DataSection::new(protocol, first_name);
        let context = record!(output, "APPLICATION_CONTEXT('{application}')");
        record!(output, "APPLICATION_PROTOCOL_DEFINITION('international standard','{schema}',{year},{context})");
        let contexts = [
            record!(output, "PRODUCT_CONTEXT('',{context},'mechanical')"),
            record!(output, "PRODUCT_DEFINITION_CONTEXT('part definition',{context},'design')"),
        ];
        let (parts, part_positions, usages, higher_usages) = Default::default();
        Self { output, application: context, contexts, parts, part_positions, usages, higher_usages, usage_count: 0 }
    }

    fn write_part(&mut self, design: &'d PartDesign) -> Result<(), String> {
        let (output, position) = (&mut self.output, self.parts.len());
        if self.part_positions.insert(design.key(), position).is_some() {
            return Err(format!("two parts are called `{}`; give one a `key`", design.key()));
        }
        let number = design.number.clone().unwrap_or_else(|| format!("P-{:03}", position + 1));
        let [number, name, description, version, view] = [
            &number,
            &design.name,
            design.description.as_deref().unwrap_or(""),
            design.version.as_deref().unwrap_or("A"),
            design.view.as_deref().unwrap_or(""),
        ]
        .map(StringText);
        let product = record!(output, "PRODUCT({number},{name},{description},({}))", self.contexts[0]);
        let category = StringText(design.category.as_deref().unwrap_or("part"));
        record!(output, "PRODUCT_RELATED_PRODUCT_CATEGORY({category},$,({product}))");
        let version = record!(output, "PRODUCT_DEFINITION_FORMATION({version},'',{product})");
        let definition = record!(output, "PRODUCT_DEFINITION('design',{view},{version},{})", self.contexts[1]);
        let context = output.context(&format!("part {}", position + 1), design.unit.as_deref().unwrap_or("mm"))?;
        let frames = vec![output.placement(&with_axes(FrameDesign::default())?, context.1)];
        let (mut solids, mut styled_items) = (Vec::new(), Vec::new());
        for solid in design.all_solids() {
            if !solid.size.iter().all(|length| *length > 0.0 && length.is_finite()) {
                return Err(format!("a solid of `{}` has a size that is not above 0", design.key()));
            }
            let place = transform_of(&FrameDesign { at: solid.at, z: solid.z, x: solid.x })?;
            let [brep, top] = block::write_block(output, solid.size.into(), &place, context.1);
            let styled = solid
                .colour
                .as_ref()
                .or(design.colour.as_ref())
                .map(|colour| write_styled_item(output, brep, colour, None));
            styled_items.extend(styled);
            if solids.is_empty() {
                styled_items
                    .extend(design.face_colour.as_ref().map(|colour| write_styled_item(output, top, colour, styled)));
            }
            solids.push((brep, styled));
        }
        design.properties.iter().try_for_each(|property| write_property(output, property, definition, context))?;
        design.file.iter().for_each(|file| write_external_reference(output, definition, file));
        let representation = output.next_name();
        self.parts.push(WrittenPart {
            design,
            product,
            version,
            definition,
            representation,
            context,
            frames,
            solids,
            styled_items,
            has_components: false,
        });
        Ok(())
    }

    fn write_usage(&mut self, design: &'d UsageDesign) -> Result<(), String> {
        let (usage, ends) =
            if design.path.is_empty() { self.write_direct_usage(design)? } else { self.write_higher_usage(design)? };
        self.usages.insert(design.key(), (usage, ends));
        self.parts[ends[0]].has_components = true;
        let context = self.parts[ends[0]].context;
        design.properties.iter().try_for_each(|property| write_property(&mut self.output, property, usage, context))?;
        let is_placed = design.by != PlacementForm::Nothing && design.path.is_empty() && !design.promissory;
        if is_placed { self.write_placement(design, usage, ends) } else { Ok(()) }
    }

    /// The values of `product_definition_relationship`.
    fn relationship_values(&mut self, name: &str, ends: [usize; 2]) -> String {
        self.usage_count += 1;
        let [parent, child] = ends.map(|part| self.parts[part].definition);
        format!("'U-{}',{},'',{parent},{child}", self.usage_count, StringText(name))
    }

    fn write_direct_usage(&mut self, design: &UsageDesign) -> Result<(RecordName, [usize; 2]), String> {
        let position = |key: &str| self.part_positions.get(key).copied().ok_or(format!("no part is called `{key}`"));
        let ends = [position(&design.parent)?, position(&design.child)?];
        let (values, designator) = (self.relationship_values(&design.name, ends), designator_of(design));
        let usage = match (&design.quantity, design.promissory) {
            (None, false) => record!(self.output, "NEXT_ASSEMBLY_USAGE_OCCURRENCE({values},{designator})"),
            (None, true) => record!(self.output, "PROMISSORY_USAGE_OCCURRENCE({values},{designator})"),
            (Some(quantity), promissory) => {
                let measure = self.output.measure(quantity)?;
                let quantity = record!(self.output, "MEASURE_WITH_UNIT({measure})");
                let [next, promissory] = if promissory {
                    ["", "PROMISSORY_USAGE_OCCURRENCE()"]
                } else {
                    ["NEXT_ASSEMBLY_USAGE_OCCURRENCE()", ""]
                };
                record!(
                    self.output,
                    "(ASSEMBLY_COMPONENT_USAGE({designator}){next}PRODUCT_DEFINITION_RELATIONSHIP({values})\
                     PRODUCT_DEFINITION_USAGE(){promissory}QUANTIFIED_ASSEMBLY_COMPONENT_USAGE({quantity}))"
                )
            }
        };
        Ok((usage, ends))
    }

    /// A higher usage joins two usages, so a longer path needs one for each of its beginnings.
    fn write_higher_usage(&mut self, design: &UsageDesign) -> Result<(RecordName, [usize; 2]), String> {
        let steps = design
            .path
            .iter()
            .map(|key| self.usages.get(key.as_str()).copied().ok_or(format!("no earlier usage is called `{key}`")));
        let steps: Vec<_> = steps.collect::<Result<_, _>>()?;
        if steps.len() < 2 || steps.windows(2).any(|two| two[0].1[1] != two[1].1[0]) {
            return Err(format!(
                "the path of `{}` must be two or more usages, each in the part of the one before",
                design.key()
            ));
        }
        let (mut upper, [top, _]) = steps[0];
        for (position, &(next, [_, child])) in steps.iter().enumerate().skip(1) {
            upper = match self.higher_usages.get(&(upper.0, next.0)) {
                Some(&known) => known,
                None => {
                    let is_last = position + 1 == steps.len();
                    let (name, designator) =
                        if is_last { (design.name.as_str(), designator_of(design)) } else { ("", "$".to_owned()) };
                    let values = self.relationship_values(name, [top, child]);
                    let higher =
                        record!(self.output, "SPECIFIED_HIGHER_USAGE_OCCURRENCE({values},{designator},{upper},{next})");
                    *self.higher_usages.entry((upper.0, next.0)).or_insert(higher)
                }
            };
        }
        Ok((upper, [top, steps[steps.len() - 1].1[1]]))
    }

    fn write_placement(
        &mut self,
        design: &UsageDesign,
        usage: RecordName,
        [parent, child]: [usize; 2],
    ) -> Result<(), String> {
        let output = &mut self.output;
        let [(context, unit), (_, child_unit)] = [parent, child].map(|part| self.parts[part].context);
        let [assembly, component] = [parent, child].map(|part| self.parts[part].representation);
        let frame = FrameDesign { at: design.at, z: design.z, x: design.x };
        let is_operator =
            matches!(design.by, PlacementForm::Operator | PlacementForm::WholeOperator | PlacementForm::MappedOperator);
        if (design.mirrored && !is_operator) || (design.from.is_some() && design.by == PlacementForm::WholeOperator) {
            return Err(format!(
                "`{}` cannot be written in that form: only an operator mirrors, and a whole one has no first frame",
                design.key()
            ));
        }
        let second = if is_operator {
            let matrix = transform_of(&frame)?.matrix3;
            let y_axis = if design.mirrored { -matrix.y_axis } else { matrix.y_axis };
            let [x, y, z] = [matrix.x_axis, y_axis, matrix.z_axis].map(|axis| output.direction(axis));
            let origin = output.point(design.at.into(), unit);
            record!(output, "CARTESIAN_TRANSFORMATION_OPERATOR_3D('','',$,{x},{y},{origin},1.,{z})")
        } else {
            output.placement(&if design.default_axes { frame } else { with_axes(frame)? }, unit)
        };
        self.parts[parent].frames.push(second);
        let mut first = self.parts[child].frames[0];
        if let Some(from) = design.from {
            first = output.placement(&with_axes(from)?, child_unit);
            self.parts[child].frames.push(first);
        }
        let shape = record!(output, "PRODUCT_DEFINITION_SHAPE('','',{usage})");
        let mut own_item = second;
        if matches!(design.by, PlacementForm::MappedItem | PlacementForm::MappedOperator) {
            let map = record!(output, "REPRESENTATION_MAP({first},{component})");
            own_item = record!(output, "MAPPED_ITEM('',{map},{second})");
            self.parts[parent].frames.push(own_item);
        } else {
            let (items, shapes) = if design.by == PlacementForm::Swapped {
                ([second, first], [assembly, component])
            } else {
                ([first, second], [component, assembly])
            };
            let transformation = if design.by == PlacementForm::WholeOperator {
                second
            } else {
                record!(output, "ITEM_DEFINED_TRANSFORMATION('','',{},{})", items[0], items[1])
            };
            let relationship = record!(
                output,
                "(REPRESENTATION_RELATIONSHIP('','',{},{})REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({transformation})\
                 SHAPE_REPRESENTATION_RELATIONSHIP())",
                shapes[0],
                shapes[1]
            );
            record!(output, "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{shape})");
        }
        if own_item == second && design.colour.is_none() {
            return Ok(());
        }
        let own_shape = record!(output, "SHAPE_REPRESENTATION('',({own_item}),{context})");
        record!(output, "SHAPE_DEFINITION_REPRESENTATION({shape},{own_shape})");
        if let Some(colour) = &design.colour {
            let Some(&(solid, Some(overridden))) = self.parts[child].solids.first() else {
                return Err(format!(
                    "`{}` has a colour, so its part needs a solid with a colour to override",
                    design.key()
                ));
            };
            let style = write_surface_style(output, colour);
            let assignment = record!(output, "PRESENTATION_STYLE_BY_CONTEXT(({style}),{own_shape})");
            let styled = record!(output, "OVER_RIDING_STYLED_ITEM('color',({assignment}),{solid},{overridden})");
            self.parts[child].styled_items.push(styled);
        }
        Ok(())
    }

    fn write_shapes(&mut self) {
        let output = &mut self.output;
        for part in &self.parts {
            let (context, solids) = (part.context.0, Vec::from_iter(part.solids.iter().map(|(solid, _)| *solid)));
            let (mut entity, mut items) = ("SHAPE_REPRESENTATION", part.frames.clone());
            // The shape of solids may hold axis placements, but neither operators nor the shapes of components.
            if !solids.is_empty() && (part.design.linked || part.has_components) {
                let geometry =
                    record!(output, "ADVANCED_BREP_SHAPE_REPRESENTATION('',{},{context})", NameList(&solids));
                record!(output, "SHAPE_REPRESENTATION_RELATIONSHIP('','',{},{geometry})", part.representation);
            } else if !solids.is_empty() {
                entity = "ADVANCED_BREP_SHAPE_REPRESENTATION";
                items.extend(solids);
            }
            output.add_named(part.representation, format_args!("{entity}('',{},{context})", NameList(&items)));
            let shape = record!(output, "PRODUCT_DEFINITION_SHAPE('','',{})", part.definition);
            record!(output, "SHAPE_DEFINITION_REPRESENTATION({shape},{})", part.representation);
            if !part.styled_items.is_empty() {
                record!(
                    output,
                    "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{},{context})",
                    NameList(&part.styled_items)
                );
            }
        }
    }

    /// Replaces each `@name` outside a string by the record that it means.
    fn resolve_names(&mut self, records: &str) -> Result<String, String> {
        let mut resolved = String::new();
        for (position, piece) in records.split('\'').enumerate() {
            resolved.push_str(if position > 0 { "'" } else { "" });
            let mut stretches = piece.split(|next| next == '@' && position % 2 == 0);
            resolved.push_str(stretches.next().unwrap_or_default());
            for stretch in stretches {
                let (name, rest) = stretch.split_at(stretch.find([',', ')']).unwrap_or(stretch.len()));
                resolved += &format!("{}{rest}", self.record_called(name)?);
            }
        }
        Ok(if resolved.is_empty() { resolved } else { resolved + "\n" })
    }

    fn record_called(&mut self, name: &str) -> Result<RecordName, String> {
        let (key, aspect) = name.rsplit_once('.').unwrap_or((name, ""));
        match (self.part_positions.get(key).map(|&part| &self.parts[part]), aspect, self.usages.get(name)) {
            (Some(part), "", _) => Ok(part.definition),
            (Some(part), "product", _) => Ok(part.product),
            (Some(part), "version", _) => Ok(part.version),
            (.., Some((usage, _))) => Ok(*usage),
            _ if name == "application" => Ok(self.application),
            _ => {
                self.output.unit(name).map(|(unit, _)| unit).map_err(|_| format!("`@{name}` is no part, usage or unit"))
            }
        }
    }
}

fn designator_of(design: &UsageDesign) -> String {
    design.designator.as_ref().map_or("$".to_owned(), |designator| StringText(designator).to_string())
}

fn transform_of(frame: &FrameDesign) -> Result<Transform, String> {
    let transform = geometry::frame(frame.at.into(), frame.z.map(DVec3::from), frame.x.map(DVec3::from));
    transform
        .filter(|transform| transform.is_finite())
        .ok_or_else(|| format!("the frame at {:?} has axes that are parallel or zero", frame.at))
}

/// The frame with the default of each axis that is not given. One that is given stays as it is, even if it is not
/// normalised or not at a right angle.
fn with_axes(frame: FrameDesign) -> Result<FrameDesign, String> {
    let matrix = transform_of(&frame)?.matrix3;
    Ok(FrameDesign { z: frame.z.or(Some(matrix.z_axis.into())), x: frame.x.or(Some(matrix.x_axis.into())), ..frame })
}
