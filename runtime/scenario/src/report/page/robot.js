// A quadruped in 3-D: its collision shapes, and stand-ins from joint to joint where it has none.
"use strict";

const vector = (numbers, at = 0) => new THREE.Vector3().fromArray(numbers, at);
const ALONG = new THREE.Vector3(0, 1, 0); // the axis of three.js's cylinders and cones

/** The length of a leg from hip to foot, which sets the scale of the whole scene. */
function legLength({ legs: [leg] }) {
  const [, thigh, knee] = leg.origins.map((origin) => vector(origin));
  return thigh.distanceTo(knee) + knee.distanceTo(vector(leg.foot));
}

/** A tapered rod between two points. */
function rod(from, to, fromRadius, toRadius, material) {
  const span = to.clone().sub(from);
  const mesh = new THREE.Mesh(
    new THREE.CylinderGeometry(toRadius, fromRadius, span.length(), 20),
    material,
  );
  mesh.position.copy(from).addScaledVector(span, 0.5);
  mesh.quaternion.setFromUnitVectors(ALONG, span.normalize());
  return mesh;
}

/** A box with rounded edges, centred on the origin. */
function roundedBox(size, radius, material) {
  const [x, y, z] = size.toArray().map((side) => Math.max(side / 2 - radius, 1e-4));
  const outline = new THREE.Shape().moveTo(-x, -y).lineTo(x, -y).lineTo(x, y).lineTo(-x, y);
  const bevel = { bevelSize: radius, bevelThickness: radius, bevelSegments: 5 };
  return new THREE.Mesh(
    new THREE.ExtrudeGeometry(outline, { depth: 2 * z, ...bevel }).translate(0, 0, -z),
    material,
  );
}

/** A collision primitive, from `origin`. `half_size` is that of the box around it. */
function primitive({ kind, position, orientation, half_size: [x, y, z] }, origin, material) {
  const ball = () => new THREE.SphereGeometry(1, 20, 14);
  const tube = (half) => new THREE.CylinderGeometry(x, x, 2 * half, 20).rotateX(Math.PI / 2);
  const cap = (at) => ball().scale(x, x, x).translate(0, 0, at);
  const meshes = (...geometries) => geometries.map((part) => new THREE.Mesh(part, material));
  const parts = {
    box: () => [roundedBox(vector([2 * x, 2 * y, 2 * z]), Math.min(x, y, z) / 8, material)],
    cylinder: () => meshes(tube(z)),
    capsule: () => meshes(tube(z - x), cap(z - x), cap(x - z)),
  }[kind];
  const group = new THREE.Group().add(...(parts?.() ?? meshes(ball().scale(x, y, z))));
  group.position.copy(vector(position)).sub(origin);
  group.quaternion.fromArray(orientation);
  return group;
}

class Robot {
  /** A ghost is see-through, in its run's colour. */
  constructor(run, ghost) {
    const finish = (color) =>
      new THREE.MeshStandardMaterial(
        ghost
          ? { color: run.color, transparent: true, opacity: 0.45, depthWrite: false }
          : { color, roughness: 0.5 },
      );
    const [shell, dark] = [finish("#e9eef4"), finish("#2b3643")];
    const unit = legLength(run.setup) / 25;
    this.run = run;
    this.base = new THREE.Group();
    this.base.matrixAutoUpdate = false;
    this.joints = [];
    this.feet = [];
    const shapesOn = (joint) => (run.setup.shapes ?? []).filter((shape) => shape.joint === joint);
    const trunk = shapesOn(null).map((shape) => primitive(shape, new THREE.Vector3(), shell));
    this.addTrunk(run.setup, trunk, unit, shell, finish(run.color));

    // Each joint's group sits at its origin, with the base's axes while the joint is at zero.
    run.setup.legs.forEach((leg, index) => {
      const points = [...leg.origins, leg.foot].map((point) => vector(point));
      const here = new THREE.Vector3();
      let parent = this.base;
      for (const k of [0, 1, 2]) {
        const [group, axis] = [new THREE.Group(), vector(leg.axes[k])];
        const next = points[k + 1].clone().sub(points[k]);
        group.position.copy(points[k]).sub(k ? points[k - 1] : here);
        const [radius, width] = [
          [2, 1.7],
          [2.2, 1.55],
          [1.15, 1],
        ][k].map((size) => size * unit);
        const ends = [-width, width].map((side) => axis.clone().multiplyScalar(side));
        const [thick, thin] = [
          [1.2, 1.2],
          [1.35, 0.9],
          [0.7, 0.5],
        ][k].map((size) => size * unit);
        // The foot's own ball is drawn below, in the leg's colour.
        const isFoot = ({ kind, position }) =>
          kind === "sphere" && vector(position).distanceTo(points[3]) <= leg.foot_radius;
        const own = shapesOn(3 * index + k).filter((shape) => !isFoot(shape));
        if (own.length) {
          // Shapes often leave gaps, which a thin rod spans.
          group.add(rod(here, next, 0.3 * unit, 0.3 * unit, dark));
          group.add(...own.map((shape) => primitive(shape, points[k], k === 1 ? shell : dark)));
        } else {
          group.add(rod(...ends, radius, radius, dark), rod(here, next, thick, thin, shell));
        }
        parent.add(group);
        this.joints.push({ group, axis });
        parent = group;
      }
      const ball = new THREE.SphereGeometry(Math.max(leg.foot_radius, 0.7 * unit), 20, 14);
      const foot = new THREE.Mesh(ball, finish(LEG_COLORS[index]));
      foot.position.copy(points[3]).sub(points[2]);
      parent.add(foot);
      this.feet.push(foot);
    });
    this.base.traverse((part) => (part.castShadow = !ghost));
  }

  addTrunk({ trunk, legs }, shapes, unit, shell, accent) {
    const bounds = new THREE.Box3().setFromPoints(
      (trunk ?? legs.map((leg) => leg.origins[0])).map((p) => vector(p)),
    );
    if (!trunk) bounds.expandByVector(new THREE.Vector3(unit, 0, 3 * unit));
    const [size, center] = [
      bounds.getSize(new THREE.Vector3()),
      bounds.getCenter(new THREE.Vector3()),
    ];
    const body = roundedBox(size, Math.min(size.y, size.z) / 5, shell);
    body.position.copy(center);
    // A visor marks the front.
    const visor = roundedBox(
      new THREE.Vector3(unit, 0.6 * size.y, 0.3 * size.z),
      0.4 * unit,
      accent,
    );
    visor.position.copy(center).add(new THREE.Vector3(size.x / 2, 0, 0.12 * size.z));
    this.base.add(...(shapes.length ? shapes : [body, visor]));
  }

  pose(worldFromBase, angles) {
    this.base.matrix.copy(worldFromBase);
    this.joints.forEach(({ group, axis }, index) =>
      group.quaternion.setFromAxisAngle(axis, angles[index]),
    );
    this.base.updateMatrixWorld(true);
  }

  footPosition(leg) {
    return new THREE.Vector3().setFromMatrixPosition(this.feet[leg].matrixWorld);
  }
}

/** An arrow of even thickness. */
class Arrow {
  constructor(color, radius) {
    const material = new THREE.MeshBasicMaterial({ color });
    this.shaft = new THREE.Mesh(
      new THREE.CylinderGeometry(radius, radius, 1, 10).translate(0, 0.5, 0),
      material,
    );
    this.head = new THREE.Mesh(
      new THREE.ConeGeometry(2.6 * radius, 1, 14).translate(0, 0.5, 0),
      material,
    );
    this.headLength = 7 * radius;
    this.group = new THREE.Group().add(this.shaft, this.head);
  }

  set(from, span) {
    const length = span.length();
    const head = Math.min(this.headLength, length);
    this.group.visible = length > this.headLength / 10;
    this.group.position.copy(from);
    this.group.quaternion.setFromUnitVectors(ALONG, span.clone().normalize());
    this.shaft.scale.y = this.head.position.y = length - head;
    this.head.scale.y = head;
  }
}
