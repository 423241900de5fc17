<!-- A made-up quadruped of primitives, for tests. -->
<mujoco model="MuJoCo Model">
  <default>
    <joint axis="0 1 0" armature="0.005" damping="0.05" frictionloss="0.1"/>
    <motor gear="10" ctrlrange="-3 3"/>
    <default class="roll"><joint axis="1 0 0" range="-45 45"/></default>
    <default class="bone"><geom type="capsule" size="0.018" fromto="0 0 0 0 0 -0.18"/></default>
    <default class="paw"><geom size="0.02" pos="0 0 -0.2" mass="0.05"/></default>
  </default>
  <worldbody>
    <body name="trunk" pos="0 0 0.4">
      <freejoint/>
      <geom type="box" size="0.17 0.06 0.05" mass="6"/>
      <geom type="ellipsoid" size="0.07 0.04 0.04" pos="0.24 0 0.03" mass="0.3"/>
      <site name="sensors" pos="0.02 0 0.04" euler="0 0 90"/>
      <body name="fl_hip" pos="0.2 0.06 0">
        <joint name="fl_roll" class="roll"/>
        <geom type="cylinder" size="0.04 0.03" zaxis="0 1 0" mass="0.6"/>
        <body name="fl_thigh" pos="0 0.07 0">
          <joint name="fl_pitch" range="-60 170"/>
          <geom class="bone" mass="0.8"/>
          <body name="fl_shin" pos="0 0 -0.2">
            <joint name="fl_knee" range="-155 -30"/>
            <geom class="bone" size="0.01" mass="0.2"/>
            <geom name="fl" class="paw"/>
          </body>
        </body>
      </body>
      <body name="fr_hip" pos="0.2 -0.06 0">
        <joint name="fr_roll" class="roll"/>
        <geom type="cylinder" size="0.04 0.03" zaxis="0 1 0" mass="0.6"/>
        <body name="fr_thigh" pos="0 -0.07 0">
          <joint name="fr_pitch" range="-60 170"/>
          <geom class="bone" mass="0.8"/>
          <body name="fr_shin" pos="0 0 -0.2">
            <joint name="fr_knee" range="-155 -30"/>
            <geom class="bone" size="0.01" mass="0.2"/>
            <geom name="fr" class="paw"/>
          </body>
        </body>
      </body>
      <body name="rl_hip" pos="-0.2 0.06 0">
        <joint name="rl_roll" class="roll"/>
        <geom type="cylinder" size="0.04 0.03" zaxis="0 1 0" mass="0.6"/>
        <body name="rl_thigh" pos="0 0.07 0">
          <joint name="rl_pitch" range="-60 170"/>
          <geom class="bone" mass="0.8"/>
          <body name="rl_shin" pos="0 0 -0.2">
            <joint name="rl_knee" range="-155 -30"/>
            <geom class="bone" size="0.01" mass="0.2"/>
            <geom name="rl" class="paw"/>
          </body>
        </body>
      </body>
      <body name="rr_hip" pos="-0.2 -0.06 0">
        <joint name="rr_roll" class="roll"/>
        <geom type="cylinder" size="0.04 0.03" zaxis="0 1 0" mass="0.6"/>
        <body name="rr_thigh" pos="0 -0.07 0">
          <joint name="rr_pitch" range="-60 170"/>
          <geom class="bone" mass="0.8"/>
          <body name="rr_shin" pos="0 0 -0.2">
            <joint name="rr_knee" range="-155 -30"/>
            <geom class="bone" size="0.01" mass="0.2"/>
            <geom name="rr" class="paw"/>
          </body>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="fl_roll"/> <motor joint="fl_pitch"/> <motor joint="fl_knee"/>
    <motor joint="fr_roll"/> <motor joint="fr_pitch"/> <motor joint="fr_knee"/>
    <motor joint="rl_roll"/> <motor joint="rl_pitch"/> <motor joint="rl_knee"/>
    <motor joint="rr_roll"/> <motor joint="rr_pitch"/> <motor joint="rr_knee"/>
  </actuator>
  <sensor><gyro site="sensors"/></sensor>
</mujoco>
