using Restow.Gateway;
using Restow.Hosting;
using Restow.Hosting.Settings;

return await ServiceHost.RunAsync(args, defaultPort: 8080, builder =>
{
    builder.Services.AddGateway(builder.Configuration.Require("PLANNER_URL"), builder.Configuration.Read<GatewaySettings>("Gateway"));
    return builder.Build().UseServiceDefaults().MapGateway();
});
