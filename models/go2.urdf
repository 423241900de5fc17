<?xml version="1.0"?>
<!--
  Unitree Go2: x forward, y left, z up, and legs straight down with all joints at zero.
  Dimensions, masses, inertias, limits and names are those that Unitree Robotics publishes in
  unitree_ros. The only shapes are a box for the trunk and a sphere centred on each foot.
-->
<robot name="go2">
  <link name="base">
    <inertial>
      <origin xyz="0.021112 0 -0.005366"/>
      <mass value="6.921"/>
      <inertia ixx="0.02448" iyy="0.098077" izz="0.107"
               ixy="0.00012166" ixz="0.0014849" iyz="-3.12e-5"/>
    </inertial>
    <collision>
      <geometry><box size="0.3762 0.0935 0.114"/></geometry>
    </collision>
  </link>
  <joint name="imu_joint" type="fixed">
    <parent link="base"/>
    <child link="imu"/>
    <origin xyz="-0.02557 0 0.04232"/>
  </joint>
  <link name="imu"/>
  <joint name="Head_upper_joint" type="fixed">
    <parent link="base"/>
    <child link="Head_upper"/>
    <origin xyz="0.285 0 0.01"/>
  </joint>
  <link name="Head_upper">
    <inertial>
      <mass value="0.001"/>
      <inertia ixx="9.6e-6" iyy="9.6e-6" izz="9.6e-6"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="Head_lower_joint" type="fixed">
    <parent link="Head_upper"/>
    <child link="Head_lower"/>
    <origin xyz="0.008 0 -0.07"/>
  </joint>
  <link name="Head_lower">
    <inertial>
      <mass value="0.001"/>
      <inertia ixx="9.6e-6" iyy="9.6e-6" izz="9.6e-6"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <!-- Front left leg -->
  <joint name="FL_hip_joint" type="revolute">
    <parent link="base"/>
    <child link="FL_hip"/>
    <origin xyz="0.1934 0.0465 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.0472" upper="1.0472" effort="23.7" velocity="30.1"/>
  </joint>
  <link name="FL_hip">
    <inertial>
      <origin xyz="-0.0054 0.00194 -0.000105"/>
      <mass value="0.678"/>
      <inertia ixx="0.00048" iyy="0.000884" izz="0.000596"
               ixy="-3.01e-6" ixz="1.11e-6" iyz="-1.42e-6"/>
    </inertial>
  </link>
  <joint name="FL_hip_rotor_joint" type="fixed">
    <parent link="base"/>
    <child link="FL_hip_rotor"/>
    <origin xyz="0.11215 0.04675 0"/>
  </joint>
  <link name="FL_hip_rotor">
    <inertial>
      <mass value="0.089"/>
      <inertia ixx="0.000111842" iyy="5.9647e-5" izz="5.9647e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="FL_thigh_joint" type="revolute">
    <parent link="FL_hip"/>
    <child link="FL_thigh"/>
    <origin xyz="0 0.0955 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.5708" upper="3.4907" effort="23.7" velocity="30.1"/>
  </joint>
  <link name="FL_thigh">
    <inertial>
      <origin xyz="-0.00374 -0.0223 -0.0327"/>
      <mass value="1.152"/>
      <inertia ixx="0.00584" iyy="0.0058" izz="0.00103"
               ixy="8.72e-5" ixz="-0.000289" iyz="0.000808"/>
    </inertial>
  </link>
  <joint name="FL_thigh_rotor_joint" type="fixed">
    <parent link="FL_hip"/>
    <child link="FL_thigh_rotor"/>
    <origin xyz="0 -0.00015 0"/>
  </joint>
  <link name="FL_thigh_rotor">
    <inertial>
      <mass value="0.089"/>
      <inertia ixx="5.9647e-5" iyy="0.000111842" izz="5.9647e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="FL_calf_joint" type="revolute">
    <parent link="FL_thigh"/>
    <child link="FL_calf"/>
    <origin xyz="0 0 -0.213"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.7227" upper="-0.83776" effort="45.43" velocity="15.7"/>
  </joint>
  <link name="FL_calf">
    <inertial>
      <origin xyz="0.00548 -0.000975 -0.115"/>
      <mass value="0.154"/>
      <inertia ixx="0.00108" iyy="0.0011" izz="3.29e-5"
               ixy="3.4e-7" ixz="1.72e-5" iyz="8.28e-6"/>
    </inertial>
  </link>
  <joint name="FL_calf_rotor_joint" type="fixed">
    <parent link="FL_thigh"/>
    <child link="FL_calf_rotor"/>
    <origin xyz="0 -0.03235 0"/>
  </joint>
  <link name="FL_calf_rotor">
    <inertial>
      <mass value="0.089"/>
      <inertia ixx="5.9647e-5" iyy="0.000111842" izz="5.9647e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="FL_foot_joint" type="fixed">
    <parent link="FL_calf"/>
    <child link="FL_foot"/>
    <origin xyz="0 0 -0.213"/>
  </joint>
  <link name="FL_foot">
    <inertial>
      <mass value="0.04"/>
      <inertia ixx="9.6e-6" iyy="9.6e-6" izz="9.6e-6"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry><sphere radius="0.022"/></geometry>
    </collision>
  </link>

  <!-- Front right leg -->
  <joint name="FR_hip_joint" type="revolute">
    <parent link="base"/>
    <child link="FR_hip"/>
    <origin xyz="0.1934 -0.0465 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.0472" upper="1.0472" effort="23.7" velocity="30.1"/>
  </joint>
  <link name="FR_hip">
    <inertial>
      <origin xyz="-0.0054 -0.00194 -0.000105"/>
      <mass value="0.678"/>
      <inertia ixx="0.00048" iyy="0.000884" izz="0.000596"
               ixy="3.01e-6" ixz="1.11e-6" iyz="1.42e-6"/>
    </inertial>
  </link>
  <joint name="FR_hip_rotor_joint" type="fixed">
    <parent link="base"/>
    <child link="FR_hip_rotor"/>
    <origin xyz="0.11215 -0.04675 0"/>
  </joint>
  <link name="FR_hip_rotor">
    <inertial>
      <mass value="0.089"/>
      <inertia ixx="0.000111842" iyy="5.9647e-5" izz="5.9647e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="FR_thigh_joint" type="revolute">
    <parent link="FR_hip"/>
    <child link="FR_thigh"/>
    <origin xyz="0 -0.0955 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.5708" upper="3.4907" effort="23.7" velocity="30.1"/>
  </joint>
  <link name="FR_thigh">
    <inertial>
      <origin xyz="-0.00374 0.0223 -0.0327"/>
      <mass value="1.152"/>
      <inertia ixx="0.00584" iyy="0.0058" izz="0.00103"
               ixy="-8.72e-5" ixz="-0.000289" iyz="-0.000808"/>
    </inertial>
  </link>
  <joint name="FR_thigh_rotor_joint" type="fixed">
    <parent link="FR_hip"/>
    <child link="FR_thigh_rotor"/>
    <origin xyz="0 0.00015 0"/>
  </joint>
  <link name="FR_thigh_rotor">
    <inertial>
      <mass value="0.089"/>
      <inertia ixx="5.9647e-5" iyy="0.000111842" izz="5.9647e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="FR_calf_joint" type="revolute">
    <parent link="FR_thigh"/>
    <child link="FR_calf"/>
    <origin xyz="0 0 -0.213"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.7227" upper="-0.83776" effort="45.43" velocity="15.7"/>
  </joint>
  <link name="FR_calf">
    <inertial>
      <origin xyz="0.00548 0.000975 -0.115"/>
      <mass value="0.154"/>
      <inertia ixx="0.00108" iyy="0.0011" izz="3.29e-5"
               ixy="-3.4e-7" ixz="1.72e-5" iyz="-8.28e-6"/>
    </inertial>
  </link>
  <joint name="FR_calf_rotor_joint" type="fixed">
    <parent link="FR_thigh"/>
    <child link="FR_calf_rotor"/>
    <origin xyz="0 0.03235 0"/>
  </joint>
  <link name="FR_calf_rotor">
    <inertial>
      <mass value="0.089"/>
      <inertia ixx="5.9647e-5" iyy="0.000111842" izz="5.9647e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="FR_foot_joint" type="fixed">
    <parent link="FR_calf"/>
    <child link="FR_foot"/>
    <origin xyz="0 0 -0.213"/>
  </joint>
  <link name="FR_foot">
    <inertial>
      <mass value="0.04"/>
      <inertia ixx="9.6e-6" iyy="9.6e-6" izz="9.6e-6"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry><sphere radius="0.022"/></geometry>
    </collision>
  </link>

  <!-- Rear left leg -->
  <joint name="RL_hip_joint" type="revolute">
    <parent link="base"/>
    <child link="RL_hip"/>
    <origin xyz="-0.1934 0.0465 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.0472" upper="1.0472" effort="23.7" velocity="30.1"/>
  </joint>
  <link name="RL_hip">
    <inertial>
      <origin xyz="0.0054 0.00194 -0.000105"/>
      <mass value="0.678"/>
      <inertia ixx="0.00048" iyy="0.000884" izz="0.000596"
               ixy="3.01e-6" ixz="-1.11e-6" iyz="-1.42e-6"/>
    </inertial>
  </link>
  <joint name="RL_hip_rotor_joint" type="fixed">
    <parent link="base"/>
    <child link="RL_hip_rotor"/>
    <origin xyz="-0.11215 0.04675 0"/>
  </joint>
  <link name="RL_hip_rotor">
    <inertial>
      <mass value="0.089"/>
      <inertia ixx="0.000111842" iyy="5.9647e-5" izz="5.9647e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="RL_thigh_joint" type="revolute">
    <parent link="RL_hip"/>
    <child link="RL_thigh"/>
    <origin xyz="0 0.0955 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.5236" upper="4.5379" effort="23.7" velocity="30.1"/>
  </joint>
  <link name="RL_thigh">
    <inertial>
      <origin xyz="-0.00374 -0.0223 -0.0327"/>
      <mass value="1.152"/>
      <inertia ixx="0.00584" iyy="0.0058" izz="0.00103"
               ixy="8.72e-5" ixz="-0.000289" iyz="0.000808"/>
    </inertial>
  </link>
  <joint name="RL_thigh_rotor_joint" type="fixed">
    <parent link="RL_hip"/>
    <child link="RL_thigh_rotor"/>
    <origin xyz="0 -0.00015 0"/>
  </joint>
  <link name="RL_thigh_rotor">
    <inertial>
      <mass value="0.089"/>
      <inertia ixx="5.9647e-5" iyy="0.000111842" izz="5.9647e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="RL_calf_joint" type="revolute">
    <parent link="RL_thigh"/>
    <child link="RL_calf"/>
    <origin xyz="0 0 -0.213"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.7227" upper="-0.83776" effort="45.43" velocity="15.7"/>
  </joint>
  <link name="RL_calf">
    <inertial>
      <origin xyz="0.00548 -0.000975 -0.115"/>
      <mass value="0.154"/>
      <inertia ixx="0.00108" iyy="0.0011" izz="3.29e-5"
               ixy="3.4e-7" ixz="1.72e-5" iyz="8.28e-6"/>
    </inertial>
  </link>
  <joint name="RL_calf_rotor_joint" type="fixed">
    <parent link="RL_thigh"/>
    <child link="RL_calf_rotor"/>
    <origin xyz="0 -0.03235 0"/>
  </joint>
  <link name="RL_calf_rotor">
    <inertial>
      <mass value="0.089"/>
      <inertia ixx="5.9647e-5" iyy="0.000111842" izz="5.9647e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="RL_foot_joint" type="fixed">
    <parent link="RL_calf"/>
    <child link="RL_foot"/>
    <origin xyz="0 0 -0.213"/>
  </joint>
  <link name="RL_foot">
    <inertial>
      <mass value="0.04"/>
      <inertia ixx="9.6e-6" iyy="9.6e-6" izz="9.6e-6"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry><sphere radius="0.022"/></geometry>
    </collision>
  </link>

  <!-- Rear right leg -->
  <joint name="RR_hip_joint" type="revolute">
    <parent link="base"/>
    <child link="RR_hip"/>
    <origin xyz="-0.1934 -0.0465 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.0472" upper="1.0472" effort="23.7" velocity="30.1"/>
  </joint>
  <link name="RR_hip">
    <inertial>
      <origin xyz="0.0054 -0.00194 -0.000105"/>
      <mass value="0.678"/>
      <inertia ixx="0.00048" iyy="0.000884" izz="0.000596"
               ixy="-3.01e-6" ixz="-1.11e-6" iyz="1.42e-6"/>
    </inertial>
  </link>
  <joint name="RR_hip_rotor_joint" type="fixed">
    <parent link="base"/>
    <child link="RR_hip_rotor"/>
    <origin xyz="-0.11215 -0.04675 0"/>
  </joint>
  <link name="RR_hip_rotor">
    <inertial>
      <mass value="0.089"/>
      <inertia ixx="0.000111842" iyy="5.9647e-5" izz="5.9647e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="RR_thigh_joint" type="revolute">
    <parent link="RR_hip"/>
    <child link="RR_thigh"/>
    <origin xyz="0 -0.0955 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.5236" upper="4.5379" effort="23.7" velocity="30.1"/>
  </joint>
  <link name="RR_thigh">
    <inertial>
      <origin xyz="-0.00374 0.0223 -0.0327"/>
      <mass value="1.152"/>
      <inertia ixx="0.00584" iyy="0.0058" izz="0.00103"
               ixy="-8.72e-5" ixz="-0.000289" iyz="-0.000808"/>
    </inertial>
  </link>
  <joint name="RR_thigh_rotor_joint" type="fixed">
    <parent link="RR_hip"/>
    <child link="RR_thigh_rotor"/>
    <origin xyz="0 0.00015 0"/>
  </joint>
  <link name="RR_thigh_rotor">
    <inertial>
      <mass value="0.089"/>
      <inertia ixx="5.9647e-5" iyy="0.000111842" izz="5.9647e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="RR_calf_joint" type="revolute">
    <parent link="RR_thigh"/>
    <child link="RR_calf"/>
    <origin xyz="0 0 -0.213"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.7227" upper="-0.83776" effort="45.43" velocity="15.7"/>
  </joint>
  <link name="RR_calf">
    <inertial>
      <origin xyz="0.00548 0.000975 -0.115"/>
      <mass value="0.154"/>
      <inertia ixx="0.00108" iyy="0.0011" izz="3.29e-5"
               ixy="-3.4e-7" ixz="1.72e-5" iyz="-8.28e-6"/>
    </inertial>
  </link>
  <joint name="RR_calf_rotor_joint" type="fixed">
    <parent link="RR_thigh"/>
    <child link="RR_calf_rotor"/>
    <origin xyz="0 0.03235 0"/>
  </joint>
  <link name="RR_calf_rotor">
    <inertial>
      <mass value="0.089"/>
      <inertia ixx="5.9647e-5" iyy="0.000111842" izz="5.9647e-5"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="RR_foot_joint" type="fixed">
    <parent link="RR_calf"/>
    <child link="RR_foot"/>
    <origin xyz="0 0 -0.213"/>
  </joint>
  <link name="RR_foot">
    <inertial>
      <mass value="0.04"/>
      <inertia ixx="9.6e-6" iyy="9.6e-6" izz="9.6e-6"
               ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry><sphere radius="0.022"/></geometry>
    </collision>
  </link>
</robot>
