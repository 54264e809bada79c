using Microsoft.AspNetCore.Diagnostics;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Restow.Contracts;

namespace Restow.Planner.Api;

/// <summary>Answers bad input with a problem that names its cause.</summary>
internal static class BadRequestProblems
{
    public static IServiceCollection AddBadRequestProblems(this IServiceCollection services) => services
        .Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true)
        .AddExceptionHandler<Handler>();

    private sealed class Handler : IExceptionHandler
    {
        public async ValueTask<bool> TryHandleAsync(HttpContext httpContext, Exception exception, CancellationToken cancellationToken)
        {
            if (exception is not (InputException or BadHttpRequestException))
            {
                return false;
            }

            var status = (exception as BadHttpRequestException)?.StatusCode ?? StatusCodes.Status400BadRequest;
            await Results.Problem(exception.Message, statusCode: status).ExecuteAsync(httpContext);
            return true;
        }
    }
}
