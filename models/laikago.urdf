<?xml version="1.0"?>
<!--
  Unitree Laikago: x forward, y left, z up, and legs straight down with all joints at zero.
  Dimensions, masses, inertias, limits and names are those that Unitree Robotics publishes in
  unitree_ros. The only shapes are a box for the trunk and a sphere centred on each foot.
-->
<robot name="laikago">
  <link name="trunk">
    <inertial>
      <origin xyz="0.002284 -4.1e-5 0.025165"/>
      <mass value="13.733"/>
      <inertia ixx="0.073348887" iyy="0.250684593" izz="0.254469458"
               ixy="0.00030338" ixz="0.001918218" iyz="-7.5402e-5"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0.01675"/>
      <geometry><box size="0.5616 0.172 0.1875"/></geometry>
    </collision>
  </link>

  <!-- Front right leg -->
  <joint name="FR_hip_joint" type="revolute">
    <parent link="trunk"/>
    <child link="FR_hip"/>
    <origin xyz="0.21935 -0.0875 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.0471975512" upper="0.872664625997" effort="20" velocity="52.4"/>
  </joint>
  <link name="FR_hip">
    <inertial>
      <origin xyz="-0.001568 0.008134 0.000864"/>
      <mass value="1.096"/>
      <inertia ixx="0.000822113" iyy="0.000983196" izz="0.000864753"
               ixy="4.982e-6" ixz="-3.672e-5" iyz="-2.811e-6"/>
    </inertial>
  </link>
  <joint name="FR_thigh_joint" type="revolute">
    <parent link="FR_hip"/>
    <child link="FR_thigh"/>
    <origin xyz="0 -0.037 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.523598775598" upper="3.92699081699" effort="55" velocity="28.6"/>
  </joint>
  <link name="FR_thigh">
    <inertial>
      <origin xyz="-0.000482 -0.02001 -0.031996"/>
      <mass value="1.528"/>
      <inertia ixx="0.00991611" iyy="0.009280083" izz="0.00178256"
               ixy="-1.0388e-5" ixz="0.000250428" iyz="8.511e-5"/>
    </inertial>
  </link>
  <joint name="FR_calf_joint" type="revolute">
    <parent link="FR_thigh"/>
    <child link="FR_calf"/>
    <origin xyz="0 0 -0.25"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.77507351067" upper="-0.610865238198" effort="55" velocity="28.6"/>
  </joint>
  <link name="FR_calf">
    <inertial>
      <origin xyz="-0.002196 -0.000381 -0.12338"/>
      <mass value="0.241"/>
      <inertia ixx="0.006181961" iyy="0.006196546" izz="3.4774e-5"
               ixy="2.37e-7" ixz="-2.985e-6" iyz="5.138e-6"/>
    </inertial>
  </link>
  <joint name="FR_foot_fixed" type="fixed">
    <parent link="FR_calf"/>
    <child link="FR_foot"/>
    <origin xyz="0 0 -0.25"/>
  </joint>
  <link name="FR_foot">
    <inertial>
      <mass value="0.06"/>
      <inertia ixx="1.6854e-5" iyy="1.6854e-5" izz="1.6854e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry><sphere radius="0.0265"/></geometry>
    </collision>
  </link>

  <!-- Front left leg -->
  <joint name="FL_hip_joint" type="revolute">
    <parent link="trunk"/>
    <child link="FL_hip"/>
    <origin xyz="0.21935 0.0875 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.872664625997" upper="1.0471975512" effort="20" velocity="52.4"/>
  </joint>
  <link name="FL_hip">
    <inertial>
      <origin xyz="-0.001568 -0.008134 0.000864"/>
      <mass value="1.096"/>
      <inertia ixx="0.000822113" iyy="0.000983196" izz="0.000864753"
               ixy="-4.982e-6" ixz="-3.672e-5" iyz="2.811e-6"/>
    </inertial>
  </link>
  <joint name="FL_thigh_joint" type="revolute">
    <parent link="FL_hip"/>
    <child link="FL_thigh"/>
    <origin xyz="0 0.037 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.523598775598" upper="3.92699081699" effort="55" velocity="28.6"/>
  </joint>
  <link name="FL_thigh">
    <inertial>
      <origin xyz="-0.000482 0.02001 -0.031996"/>
      <mass value="1.528"/>
      <inertia ixx="0.00991611" iyy="0.009280083" izz="0.00178256"
               ixy="1.0388e-5" ixz="0.000250428" iyz="-8.511e-5"/>
    </inertial>
  </link>
  <joint name="FL_calf_joint" type="revolute">
    <parent link="FL_thigh"/>
    <child link="FL_calf"/>
    <origin xyz="0 0 -0.25"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.77507351067" upper="-0.610865238198" effort="55" velocity="28.6"/>
  </joint>
  <link name="FL_calf">
    <inertial>
      <origin xyz="-0.002196 -0.000381 -0.12338"/>
      <mass value="0.241"/>
      <inertia ixx="0.006181961" iyy="0.006196546" izz="3.4774e-5"
               ixy="2.37e-7" ixz="-2.985e-6" iyz="5.138e-6"/>
    </inertial>
  </link>
  <joint name="FL_foot_fixed" type="fixed">
    <parent link="FL_calf"/>
    <child link="FL_foot"/>
    <origin xyz="0 0 -0.25"/>
  </joint>
  <link name="FL_foot">
    <inertial>
      <mass value="0.06"/>
      <inertia ixx="1.6854e-5" iyy="1.6854e-5" izz="1.6854e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry><sphere radius="0.0265"/></geometry>
    </collision>
  </link>

  <!-- Rear right leg -->
  <joint name="RR_hip_joint" type="revolute">
    <parent link="trunk"/>
    <child link="RR_hip"/>
    <origin xyz="-0.21935 -0.0875 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.0471975512" upper="0.872664625997" effort="20" velocity="52.4"/>
  </joint>
  <link name="RR_hip">
    <inertial>
      <origin xyz="0.001568 0.008134 0.000864"/>
      <mass value="1.096"/>
      <inertia ixx="0.000822113" iyy="0.000983196" izz="0.000864753"
               ixy="-4.982e-6" ixz="3.672e-5" iyz="-2.811e-6"/>
    </inertial>
  </link>
  <joint name="RR_thigh_joint" type="revolute">
    <parent link="RR_hip"/>
    <child link="RR_thigh"/>
    <origin xyz="0 -0.037 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.523598775598" upper="3.92699081699" effort="55" velocity="28.6"/>
  </joint>
  <link name="RR_thigh">
    <inertial>
      <origin xyz="-0.000482 -0.02001 -0.031996"/>
      <mass value="1.528"/>
      <inertia ixx="0.00991611" iyy="0.009280083" izz="0.00178256"
               ixy="-1.0388e-5" ixz="0.000250428" iyz="8.511e-5"/>
    </inertial>
  </link>
  <joint name="RR_calf_joint" type="revolute">
    <parent link="RR_thigh"/>
    <child link="RR_calf"/>
    <origin xyz="0 0 -0.25"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.77507351067" upper="-0.610865238198" effort="55" velocity="28.6"/>
  </joint>
  <link name="RR_calf">
    <inertial>
      <origin xyz="-0.002196 -0.000381 -0.12338"/>
      <mass value="0.241"/>
      <inertia ixx="0.006181961" iyy="0.006196546" izz="3.4774e-5"
               ixy="2.37e-7" ixz="-2.985e-6" iyz="5.138e-6"/>
    </inertial>
  </link>
  <joint name="RR_foot_fixed" type="fixed">
    <parent link="RR_calf"/>
    <child link="RR_foot"/>
    <origin xyz="0 0 -0.25"/>
  </joint>
  <link name="RR_foot">
    <inertial>
      <mass value="0.06"/>
      <inertia ixx="1.6854e-5" iyy="1.6854e-5" izz="1.6854e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry><sphere radius="0.0265"/></geometry>
    </collision>
  </link>

  <!-- Rear left leg -->
  <joint name="RL_hip_joint" type="revolute">
    <parent link="trunk"/>
    <child link="RL_hip"/>
    <origin xyz="-0.21935 0.0875 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.872664625997" upper="1.0471975512" effort="20" velocity="52.4"/>
  </joint>
  <link name="RL_hip">
    <inertial>
      <origin xyz="0.001568 -0.008134 0.000864"/>
      <mass value="1.096"/>
      <inertia ixx="0.000822113" iyy="0.000983196" izz="0.000864753"
               ixy="4.982e-6" ixz="3.672e-5" iyz="2.811e-6"/>
    </inertial>
  </link>
  <joint name="RL_thigh_joint" type="revolute">
    <parent link="RL_hip"/>
    <child link="RL_thigh"/>
    <origin xyz="0 0.037 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.523598775598" upper="3.92699081699" effort="55" velocity="28.6"/>
  </joint>
  <link name="RL_thigh">
    <inertial>
      <origin xyz="-0.000482 0.02001 -0.031996"/>
      <mass value="1.528"/>
      <inertia ixx="0.00991611" iyy="0.009280083" izz="0.00178256"
               ixy="1.0388e-5" ixz="0.000250428" iyz="-8.511e-5"/>
    </inertial>
  </link>
  <joint name="RL_calf_joint" type="revolute">
    <parent link="RL_thigh"/>
    <child link="RL_calf"/>
    <origin xyz="0 0 -0.25"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.77507351067" upper="-0.610865238198" effort="55" velocity="28.6"/>
  </joint>
  <link name="RL_calf">
    <inertial>
      <origin xyz="-0.002196 -0.000381 -0.12338"/>
      <mass value="0.241"/>
      <inertia ixx="0.006181961" iyy="0.006196546" izz="3.4774e-5"
               ixy="2.37e-7" ixz="-2.985e-6" iyz="5.138e-6"/>
    </inertial>
  </link>
  <joint name="RL_foot_fixed" type="fixed">
    <parent link="RL_calf"/>
    <child link="RL_foot"/>
    <origin xyz="0 0 -0.25"/>
  </joint>
  <link name="RL_foot">
    <inertial>
      <mass value="0.06"/>
      <inertia ixx="1.6854e-5" iyy="1.6854e-5" izz="1.6854e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry><sphere radius="0.0265"/></geometry>
    </collision>
  </link>
</robot>
