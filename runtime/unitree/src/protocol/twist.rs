//! ROS 2's velocity command.

use serde::{Deserialize, Serialize};

use super::topic::Message;

/// ROS's `/cmd_vel`, under its DDS name.
pub const CMD_VEL: &str = "rt/cmd_vel";

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Twist {
    pub linear: [f64; 3],
    pub angular: [f64; 3],
}

impl Message for Twist {
    const TYPE: &'static str = "geometry_msgs::msg::dds_::Twist_";
}
