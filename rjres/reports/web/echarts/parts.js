// The parts of Apache ECharts that assets/charts.js uses. README.md says how to bundle them.
import { init, use } from "echarts/core";
import { BarChart, LineChart, ScatterChart } from "echarts/charts";
import { GridSimpleComponent, LegendPlainComponent, TooltipComponent } from "echarts/components";
import { SVGRenderer } from "echarts/renderers";

use([BarChart, LineChart, ScatterChart, SVGRenderer]);
use([GridSimpleComponent, LegendPlainComponent, TooltipComponent]);
globalThis.echarts = { init };
