// Battens, and patches of other friction, as far as they lie on the slab that is shown.
"use strict";

const MOST_BARS = 24;

class Terrain {
  /** `size` is the slab's. */
  constructor({ battens = [], patches = [], friction }, size) {
    this.size = size;
    this.group = new THREE.Group();
    const wood = new THREE.MeshStandardMaterial({ color: "#c99a5b", roughness: 0.8 });
    const add = (mesh) => {
      this.group.add(mesh);
      return mesh;
    };
    const bar = ({ width, height }) =>
      add(roundedBox(new THREE.Vector3(width, 1, height), Math.min(width, height) / 20, wood));
    this.rows = battens.map((row) => ({
      ...row,
      bars: Array.from({ length: Math.min(row.count, MOST_BARS) }, () => bar(row)),
    }));
    this.patches = patches.map((patch, index) => {
      const color = patch.friction < friction ? "#5cc8ff" : "#1c242c";
      const paint = { color, opacity: 0.45, transparent: true, depthWrite: false };
      const lift = { polygonOffset: true, polygonOffsetFactor: -1, polygonOffsetUnits: -1 };
      const material = new THREE.MeshBasicMaterial({ ...paint, ...lift });
      const mesh = add(new THREE.Mesh(new THREE.PlaneGeometry(), material));
      mesh.renderOrder = index - patches.length - 100;
      return { ...patch, mesh };
    });
  }

  /** Cuts everything to the slab whose centre is `middle`. */
  show(middle) {
    const [halfX, halfY] = [this.size.x / 2, this.size.y / 2];
    for (const { x, y, mesh } of this.patches) {
      const [left, right] = x.map((edge) => clamp(edge, middle.x - halfX, middle.x + halfX));
      const [near, far] = y.map((edge) => clamp(edge, middle.y - halfY, middle.y + halfY));
      mesh.visible = left < right && near < far;
      mesh.position.set((left + right) / 2, (near + far) / 2, 0);
      if (mesh.visible) mesh.scale.set(right - left, far - near, 1);
    }
    for (const { start, spacing, count, height, direction, bars } of this.rows) {
      const [cos, sin] = [Math.cos(direction), Math.sin(direction)];
      const here = cos * middle.x + sin * middle.y - start;
      const first = clamp(Math.round(here / spacing - bars.length / 2), 0, count - bars.length);
      bars.forEach((bar, index) => {
        // The bar's points are offset · (cos, sin) + t · (−sin, cos) from the middle.
        const offset = (first + index) * spacing - here;
        const within = (center, slope, half) =>
          [(-half - center) / slope, (half - center) / slope].sort((a, b) => a - b);
        const [inX, inY] = [within(offset * cos, -sin, halfX), within(offset * sin, cos, halfY)];
        const [from, to] = [Math.max(inX[0], inY[0]), Math.min(inX[1], inY[1])];
        bar.visible = from < to;
        if (!bar.visible) return;
        const along = (from + to) / 2;
        const [x, y] = [offset * cos - along * sin, offset * sin + along * cos];
        bar.position.set(middle.x + x, middle.y + y, height / 2);
        bar.rotation.z = direction;
        bar.scale.y = to - from;
      });
    }
  }
}
